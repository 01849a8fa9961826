FROM debian:trixie-slim

WORKDIR /opt/nanopipe
COPY scripts/system-packages.sh scripts/
RUN scripts/system-packages.sh python3 python3-venv python3-dev ca-certificates && rm -rf /var/lib/apt/lists/*
COPY . .
RUN PIP_NO_CACHE_DIR=1 scripts/python-environment.sh requirements.txt
RUN useradd --create-home nanopipe && install -d -o nanopipe /data

ENV PATH=/opt/nanopipe/.venv/bin:$PATH
USER nanopipe
WORKDIR /data
CMD ["nanopipe", "--help"]
