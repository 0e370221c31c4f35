package cache_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb/cache"
)

func ExampleRemember() {
	key := cache.Key("greeting", "version 1") // Everything that the result depends on.
	build := func(dir string) error { return os.WriteFile(filepath.Join(dir, "result.txt"), []byte("hello"), 0o666) }
	dir := must.M1(cache.Remember(context.Background(), key, "a greeting", build))
	fmt.Printf("%s\n", must.M1(os.ReadFile(filepath.Join(dir, "result.txt"))))
	// Output: hello
}

func TestMain(m *testing.M) { testkit.Main(m) }
