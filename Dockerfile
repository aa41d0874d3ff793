FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements/run.txt requirements/run.txt
RUN pip install --requirement requirements/run.txt
COPY pyproject.toml README.md ./
COPY solver solver
COPY worker worker
COPY app app
COPY examples examples
RUN pip install --no-deps . && useradd --create-home --uid 10001 apnp

USER apnp
WORKDIR /home/apnp
# Compiled for the building machine's processor. On another kind, the first start compiles again.
RUN python -c "from worker.compiling import compile_everything; compile_everything()"
EXPOSE 8000
ENTRYPOINT ["apnp"]
CMD ["api", "--host", "0.0.0.0"]
