FROM python:3.11.16-slim-trixie AS build
COPY pyproject.toml constraints.txt README.md /source/
COPY core /source/core
COPY server /source/server
COPY web /source/web
COPY alembic /source/alembic
ENV PIP_CONSTRAINT=/source/constraints.txt PIP_BUILD_CONSTRAINT=/source/constraints.txt
RUN python -m venv /opt/flexgait && /opt/flexgait/bin/pip install --no-cache-dir '/source[all]'

FROM python:3.11.16-slim-trixie
# Pinocchio's wheel needs OpenMP's library, and does not bring it.
RUN apt-get update && apt-get install --yes --no-install-recommends libgomp1 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/flexgait /opt/flexgait
RUN useradd --uid 10001 --no-create-home flexgait && install -d -m 700 -o flexgait /data /cache /backups
# /cache keeps the compiled kernels, which suit the processor that they were compiled on.
ENV PATH=/opt/flexgait/bin:$PATH FLEXGAIT_HOME=/data HOME=/cache XDG_CACHE_HOME=/cache
USER 10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/api/health', timeout=6)"]
ENTRYPOINT ["flexgait"]
CMD ["serve", "--host", "0.0.0.0"]
