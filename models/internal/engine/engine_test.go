package engine

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gomlx/gomlx/core/graph"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestAGPUsPluginIsChosenOnlyIfThereIsAGPU(t *testing.T) {
	home := t.TempDir()
	t.Setenv("LCNB_HOME", home)
	t.Setenv("LCNB_ENGINE", "")
	own := testkit.WriteFile(home, "engine/xla_cpu_pjrt.so", "")
	both := func() map[string]string { return map[string]string{"cuda": "/cuda.so", "cpu": "/cpu.so"} }
	none := func() map[string]string { return nil }
	got := [...]string{testkit.Must(findPlugin(true, both)), testkit.Must(findPlugin(false, both)), testkit.Must(findPlugin(true, none))}
	if want := [...]string{"/cuda.so", own, own}; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAProductUsesThisCallsMatrix(t *testing.T) {
	const rows, inner, columns = 1024, 1600, 196
	product := NewProgram(func(in []*graph.Node) []*graph.Node { return []*graph.Node{graph.Einsum("nk,km->nm", in[0], in[1])} })
	ones := Shaped(slices.Repeat([]float32{1}, rows*inner), rows, inner)
	for value := range 12 {
		got := testkit.Must(product(ones, Shaped(slices.Repeat([]float32{float32(value)}, inner*columns), inner, columns)))[0][0]
		if got != float32(value*inner) {
			t.Fatalf("call %d gave %v, not %d", value, got, value*inner)
		}
	}
}

// A plugin that reports the known version may still lay out its structures otherwise.
func TestAnAlteredPluginIsLeftToXLA(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	const asUser = "LCNB_TEST_ALTERED_PLUGIN"
	if os.Getenv(asUser) != "" {
		if about := testkit.Must(Describe()); strings.Contains(about, "tuned") {
			t.Error("the engine is", about)
		}
		convolve := NewProgram(func(in []*graph.Node) []*graph.Node {
			return []*graph.Node{graph.ReduceAllSum(graph.Convolve(in[0], in[1]).PadSame().Done())}
		})
		ones := slices.Repeat([]float32{1}, 16*16)
		if sum := testkit.Must(convolve(Shaped(ones, 1, 16, 16, 1), Shaped(ones[:9], 3, 3, 1, 1)))[0][0]; sum != 46*46 {
			t.Errorf("the sum is %v", sum)
		}
		return
	}
	plugin := testkit.Must(os.ReadFile(testkit.Must(Plugin())))
	plugin[len(plugin)-1]++ // In the table of sections, which the loader does not read.
	installed := home.Dir(t.TempDir())
	testkit.Check(atomicfile.WriteBytes(installed.Engine(), plugin))
	t.Setenv("LCNB_HOME", string(installed))
	t.Setenv("LCNB_ENGINE", installed.Engine())
	t.Setenv(asUser, "1")
	testkit.Exec(t, testkit.Must(os.Executable()), "-test.run", "^"+t.Name()+"$")
}
