"""The equations, each written once against a frame, and what they are made of: a `Stream` and its terms."""
