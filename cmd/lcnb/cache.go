package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"

	"github.com/lcnb-go/landcover/lcnb/cache"
)

func cacheCommand(*flag.FlagSet) action {
	return func(_ context.Context, args []string, out io.Writer) error {
		if len(args) != 1 || args[0] != "list" && args[0] != "clear" {
			return misuse("cache takes one word: list or clear")
		}
		dir, err := cache.Dir()
		if err != nil {
			return err
		}
		if args[0] == "clear" {
			removed, err := cache.Clear()
			fmt.Fprintf(out, "Removed %s from %s\n", amount(removed), dir)
			if left, _ := cache.List(); err == nil && len(left) > 0 {
				fmt.Fprintf(out, "Kept %s in use by running programs; clear again when they have ended\n", amount(left))
			}
			return err
		}
		entries, err := cache.List()
		limit, limitErr := cache.Limit()
		if err := cmp.Or(err, limitErr); err != nil {
			return err
		}
		for _, e := range entries {
			if e.Partial {
				e.About += " (unfinished)"
			}
			fmt.Fprintf(out, "%.10s  %s  %7.1f MB  %s\n", e.Key, e.Used.Format("2006-01-02 15:04"), float64(e.Bytes)/1e6, e.About)
		}
		fmt.Fprintf(out, "%s in %s; the limit is %g GB\n", amount(entries), dir, float64(limit)/1e9)
		return nil
	}
}

func amount(entries []cache.Entry) string {
	var bytes int64
	for _, e := range entries {
		bytes += e.Bytes
	}
	noun := "entries"
	if len(entries) == 1 {
		noun = "entry"
	}
	return fmt.Sprintf("%d %s (%.1f MB)", len(entries), noun, float64(bytes)/1e6)
}
