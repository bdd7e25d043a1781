# From the repository's root: docker build -f deploy/Dockerfile -t refwatch .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/refwatch && /opt/refwatch/bin/pip install --no-cache-dir '/source[notify,rinex,snmp,xls,xlsx]'

FROM python:3.11-slim
COPY --from=build /opt/refwatch /opt/refwatch
RUN useradd --uid 10001 --no-create-home refwatch && install -d -o refwatch /var/lib/refwatch
ENV PATH=/opt/refwatch/bin:$PATH REFWATCH_CONFIG=/etc/refwatch/refwatch.toml
USER 10001
VOLUME /var/lib/refwatch
EXPOSE 8650
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8650/readyz', timeout=5)"]
ENTRYPOINT ["refwatch"]
CMD ["run"]
