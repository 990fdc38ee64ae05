# From the repository's root: docker build -f deploy/Dockerfile -t slurrywatch .
FROM python:3.11.14-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY edge edge
COPY simulators simulators
# The usual polars runtime needs AVX2, which Atoms and many Celerons lack.
RUN python -m venv /opt/slurrywatch \
    && /opt/slurrywatch/bin/pip install --no-cache-dir --constraint constraints.txt . "polars[rtcompat]"

FROM python:3.11.14-slim-bookworm
# The links put a config's default state_dir and certificates on the volume.
RUN useradd --uid 10001 --user-group --groups dialout --no-create-home --home-dir /var/lib/slurrywatch slurrywatch \
    && install -d -o slurrywatch -g slurrywatch -m 0750 /var/lib/slurrywatch /var/lib/slurrywatch/certificates \
    && mkdir /etc/slurrywatch \
    && ln -s /var/lib/slurrywatch /etc/slurrywatch/state \
    && ln -s /var/lib/slurrywatch/certificates /etc/slurrywatch/certificates
COPY --from=build /opt/slurrywatch /opt/slurrywatch
COPY deploy/demo.sh deploy/demo.toml /opt/slurrywatch/
ENV PATH=/opt/slurrywatch/bin:$PATH OPENBLAS_NUM_THREADS=1
USER 10001
WORKDIR /etc/slurrywatch
VOLUME /var/lib/slurrywatch
EXPOSE 8750
HEALTHCHECK --interval=30s --timeout=10s --start-period=3m \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8750); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["slurrywatch"]
CMD ["run", "plant.toml"]
