.PHONY: lab run test install lint bench results notebooks

QUICKSTART := notebooks/quickstart.ipynb

lab: install ## Open the quickstart in JupyterLab.
	bin/lcnb lab $(QUICKSTART)

run: install ## Execute the quickstart with no browser.
	bin/lcnb run $(QUICKSTART) --html build/html

# Two packages at a time: training uses every core, but compiling a graph or a cell only one.
# The tests' networks take longer to optimise than to train.
test: install
	@scripts/system-packages.sh --test
	XLA_FLAGS=--xla_backend_optimization_level=0 go test -p 2 -timeout 25m ./...

install:
	@scripts/system-packages.sh
	go build -o bin/lcnb ./cmd/lcnb
	bin/lcnb install

lint:
	@scripts/system-packages.sh --lint
	@test -z "$$(gofmt -l . | tee /dev/stderr)" || { echo "Run gofmt -w on the files above." >&2; exit 1; }
	go vet ./...
	go -C tools/lint build -o ../../bin/ tool
	bin/golangci-lint run ./...
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings
	test -x build/python/bin/mypy || { python3 -m venv build/python && build/python/bin/pip install --quiet ruff==0.17.8 mypy==2.5.0 numpy; }
	cd peers && ../build/python/bin/ruff check --no-cache && ../build/python/bin/ruff format --no-cache --check && ../build/python/bin/mypy --cache-dir /dev/null .
	shellcheck .ci/run scripts/*.sh internal/setup/*.sh

bench: install
	go test -p 1 -run '^$$' -bench . -benchtime 1x -timeout 0 ./...

results: install ## Write docs/results.md. It resumes from build/results, so remove that to start afresh.
	go run ./internal/results

notebooks: install ## Execute every notebook from an empty cache, and store its outputs.
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && LCNB_CACHE=$$cache bin/lcnb run --save notebooks/*.ipynb
