FROM python:3.12-slim-bookworm

WORKDIR /opt/nanopipe
COPY scripts/system-packages.sh scripts/
RUN scripts/system-packages.sh && rm -rf /var/lib/apt/lists/*
COPY . .
RUN PIP_NO_CACHE_DIR=1 scripts/python-environment.sh requirements.txt
RUN useradd --create-home nanopipe && install -d -o nanopipe /data

ENV PATH=/opt/nanopipe/.venv/bin:$PATH
USER nanopipe
WORKDIR /data
CMD ["nanopipe", "--help"]
