.PHONY: lab run quick test race install lint api dist check-install bench benchmarks results notebooks

QUICKSTART := notebooks/quickstart.ipynb

lab: install ## Open the quickstart in JupyterLab.
	bin/lcnb lab $(QUICKSTART)

run: install ## Execute the quickstart with no browser.
	bin/lcnb run $(QUICKSTART) --html build/html

# The tests' networks take longer to compile than to train, so XLA is told to compile them cheaply.
# The engine's own tests then run again as users have it, as the quickstart's does.
QUICK_XLA := --xla_backend_optimization_level=0 --xla_cpu_use_fusion_emitters=false --xla_cpu_parallel_codegen_split_count=1

quick: ## Test every package at a small size, with no browser, Jupyter or Slurm. It needs "make install" once.
	LCNB_DATA= XLA_FLAGS='$(QUICK_XLA)' go test -short ./...

# Two packages at a time: training uses every core, but compiling a graph or a cell only one.
test: install
	@scripts/system-packages.sh --test
	XLA_FLAGS='$(QUICK_XLA)' go test -p 2 -timeout 25m ./...
	go test ./models/internal/engine ./models/internal/tuned ./models/nets
	$(MAKE) race

race: ## Run the tests named TestConcurrent... under the race detector.
	XLA_FLAGS='$(QUICK_XLA)' go test -race -run '^TestConcurrent' $$(grep -rl --include='*_test.go' '^func TestConcurrent' . | xargs -n 1 dirname | sort -u)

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
	shellcheck .ci/run scripts/*.sh cmd/internal/setup/*.sh

api: ## Add new names, commands and flags to the listings of what is promised.
	go test ./internal/api ./cmd/lcnb -run KeepsItsPromises -update

dist: ## Write a release archive of the last commit.
	@mkdir -p build
	name=lcnb-$$(git describe --always --tags) && git archive --prefix=$$name/ --output=build/$$name.tar.gz HEAD && echo build/$$name.tar.gz

check-install: ## Install from a git URL and from the archive, away from this clone, and run the quickstart.
	scripts/check-install.sh

bench: install ## Print the table of docs/speed.md.
	test -n "$$LCNB_PYTHON" || { python3 -m venv build/peers && build/peers/bin/pip install --quiet torch==2.16.0 rasterio scikit-learn; }
	LCNB_PYTHON=$${LCNB_PYTHON:-$$PWD/build/peers/bin/python} go run ./cmd/internal/bench

benchmarks: install ## Run every Go benchmark.
	go test -p 1 -run '^$$' -bench . -benchtime 1x -timeout 0 ./...

results: install ## Write docs/results.md. It resumes from build/results, so remove that to start afresh.
	go run ./cmd/internal/results

notebooks: install ## Execute every notebook from an empty cache, and store its outputs.
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && LCNB_CACHE=$$cache bin/lcnb run --save notebooks/*.ipynb
