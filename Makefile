# Every target installs the Debian packages that it needs and lacks.

BUILD_PACKAGES := g++ pkg-config libopencv-dev ca-certificates
# The stand-in's X server, and the elements of most GStreamer pipelines.
RUN_PACKAGES   := xvfb gstreamer1.0-plugins-base gstreamer1.0-plugins-good
# Tests check our pages, drawings and videos with other people's readers.
TEST_PACKAGES  := x11-xserver-utils chromium fonts-dejavu-core librsvg2-bin python3-ezdxf python3-numpy admesh ffmpeg \
                  sway grim weston xwayland
BENCH_PACKAGES := python3-numpy libopenblas0-pthread
PICTURE_PACKAGES := chromium fonts-dejavu-core ffmpeg

LINT_VERSION := v2.15.0
LINT         := bin/golangci-lint-$(LINT_VERSION)
COMMIT       := $(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)

.PHONY: build demo test lint test-devices dry-runs kills accuracy bench pictures package test-package test-packages test-boot clean

build: ## bin/amoebarig
	@.ci/install $(BUILD_PACKAGES) $(RUN_PACKAGES)
	@test -x bin/amoebarig || echo "The first build compiles the OpenCV bindings, which takes a few minutes." >&2
	go build -ldflags '-X github.com/amoebarig/amoebarig/cmd/cli.commit=$(COMMIT)' -o bin/amoebarig ./cmd/amoebarig

demo: build ## an 8-city dry run that lasts about a minute, with its live page
	bin/amoebarig run --dry --seed 1 --speed 45 --set climate.bus=emulated

test: ## all tests that need no virtual machine
	@.ci/install $(BUILD_PACKAGES) $(RUN_PACKAGES) $(TEST_PACKAGES)
	go vet ./...
	go test -vet=off -timeout 25m ./...

lint: $(LINT)
	@.ci/install $(BUILD_PACKAGES)
	$(LINT) run ./...

# Built without optimising, which saves more time than the linter then loses.
$(LINT):
	GOBIN=$(CURDIR)/bin GOGC=400 CGO_ENABLED=0 go install -gcflags='all=-N -l -dwarf=false' -ldflags='-s -w' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

test-devices: ## the camera and framebuffer drivers against the kernel's, in QEMU
	@.ci/install $(BUILD_PACKAGES)
	internal/test/devicetest/run

dry-runs: ## 20 seeds at each of 4 to 8 cities, of which 19 must solve
	@.ci/install $(BUILD_PACKAGES)
	go test ./internal/test/endtoend -count 1 -timeout 2h -v -run TestDryRunsSolve -seeds 20

kills: ## one run killed and resumed 200 times
	@.ci/install $(BUILD_PACKAGES)
	go test ./internal/test/endtoend -count 1 -timeout 2h -v -run TestAKilledRunResumesWhole -kills 200

accuracy: ## the figures of docs/reference/calibration.md and docs/reference/measuring.md
	@.ci/install $(BUILD_PACKAGES)
	go test ./internal/test/accuracy/aim -count 1 -timeout 2h -v -rigs 100 -skip AutomaticCameras
	go test ./internal/test/accuracy/aim -count 1 -timeout 2h -v -run AutomaticCameras -rigs 4 -seed 3
	go test ./internal/test/accuracy/occupancy -count 1 -timeout 2h -v -seeds 5
	go test ./internal/setup/assay -count 1 -timeout 2h -v -run 'Finds|Claims' -assays 1000

bench: ## the figures of docs/background/performance.md; wants a quiet machine
	@.ci/install $(BUILD_PACKAGES) $(RUN_PACKAGES) $(BENCH_PACKAGES)
	go test -p 1 -timeout 2h -run '^$$' -bench . ./internal/test/benchmarks/... ./internal/test/endtoend
	go test -timeout 2h -run '^$$' -bench . -tags matprofile ./internal/experiment

pictures: build ## the manual's screenshots and its animation, in docs/img; takes five minutes
	@.ci/install $(PICTURE_PACKAGES)
	go test ./internal/test/pictures -count 1 -timeout 30m -program '$(CURDIR)/bin/amoebarig'

package: ## dist/amoebarig_*.deb; for another computer with SUITE=bookworm|trixie and ARCH=amd64|arm64
	@.ci/install $(BUILD_PACKAGES) dpkg-dev git
	packaging/deb '$(SUITE)' '$(ARCH)'

test-package: package ## that package installed in a clean root, and dry-run to a report
	packaging/test-install '$(SUITE)' '$(ARCH)'

test-packages: ## the same for all four
	for suite in bookworm trixie; do for arch in amd64 arm64; do $(MAKE) test-package SUITE=$$suite ARCH=$$arch || exit; done; done

test-boot: package ## a run under systemd in QEMU, through a power cut
	packaging/test-boot '$(SUITE)'

clean:
	rm -rf bin dist
