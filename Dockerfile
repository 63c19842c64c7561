# An entry for the MiniZinc Challenge: the organisers' image, with turbo-py as its default solver.
# This file has never been built. See docs/install.md.
ARG CHALLENGE=minizinc/mznc2026:latest

FROM ${CHALLENGE} AS tools
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends python3 && \
    rm -rf /var/lib/apt/lists/*

FROM tools AS build
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        g++ python3-dev python3-venv
COPY . /source
RUN python3 -m venv /opt/turbo-py && /opt/turbo-py/bin/pip install /source

FROM tools
COPY --from=build /opt/turbo-py /opt/turbo-py
# The rules run `minizinc` without --solver.
RUN /opt/turbo-py/bin/turbo-py register && \
    echo '{"tagDefaults": [["", "org.turbo-py.turbo-py"]]}' > "$HOME/.minizinc/Preferences.json" && \
    /opt/turbo-py/bin/turbo-py doctor
