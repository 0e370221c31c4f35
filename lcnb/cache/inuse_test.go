package cache

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/internal/inuse"
	. "github.com/lcnb-go/landcover/internal/testkit"
)

func writeResult(dir string) error {
	return os.WriteFile(filepath.Join(dir, "result"), []byte("42"), 0o666)
}

// survivesTrim lets a day pass, and adds an entry to a cache that has no room.
func survivesTrim(t *testing.T, dir string) bool {
	t.Setenv("LCNB_CACHE_GB", "0")
	Check(os.Chtimes(dir, time.Time{}, time.Now().AddDate(0, 0, -1)))
	Must(Remember(t.Context(), Key(rand.Text()), "", writeResult))
	return ErrorOf(os.Stat(dir)) == nil
}

// asAnotherProgram returns a link to the cache. Marks that are made through one name are known
// through the other only by their locks.
func asAnotherProgram(t *testing.T) string {
	link := filepath.Join(t.TempDir(), "link")
	Check(os.Symlink(Must(Dir()), link))
	return link
}

// startReader runs this test again as another program, which asks for an entry and then waits.
func startReader(t *testing.T) (reader *exec.Cmd, dir string) {
	const asReader = "LCNB_TEST_READ_FROM"
	if root := os.Getenv(asReader); root != "" {
		fmt.Println(Must(Remember(WithDir(context.Background(), root), Key("shared"), "shared", writeResult)))
		Must(io.ReadAll(os.Stdin))
		t.SkipNow()
	}
	FreshCache(t)
	reader = exec.CommandContext(t.Context(), Must(os.Executable()), "-test.run", "^"+t.Name()+"$")
	reader.Env = append(reader.Environ(), asReader+"="+Must(Dir()), "TMPDIR="+t.TempDir())
	Must(reader.StdinPipe())
	lines := bufio.NewScanner(Must(reader.StdoutPipe()))
	Check(reader.Start())
	t.Cleanup(func() { _ = reader.Wait() })
	lines.Scan()
	return reader, lines.Text()
}

func TestAnEntryStaysWhileThisProgramLives(t *testing.T) {
	FreshCache(t)
	if !survivesTrim(t, Must(Remember(t.Context(), Key("a"), "a", writeResult))) {
		t.Error("the entry was evicted")
	}
}

func TestAnEntryStaysUntilTheProgramThatAskedForItIsKilled(t *testing.T) {
	reader, dir := startReader(t)
	Check(reader.Process.Signal(syscall.SIGSTOP)) // As Slurm suspends a job.
	if !survivesTrim(t, dir) {
		t.Fatal("the entry was evicted while its reader lived")
	}
	Check(reader.Process.Kill())
	WantError(t, reader.Wait(), "killed")
	if survivesTrim(t, dir) {
		t.Error("the entry outlives its reader")
	}
}

func TestClearSparesOnlyWhatAnotherProgramUses(t *testing.T) {
	_, dir := startReader(t)
	Must(Remember(t.Context(), Key("shared"), "shared", nil))
	Must(Remember(t.Context(), Key("own"), "own", writeResult))
	if removed := Must(Clear()); len(removed) != 1 || removed[0].About != "own" {
		t.Errorf("removed %+v", removed)
	}
	Must(os.Stat(dir))
}

func TestManyEntriesShareOneDescriptor(t *testing.T) {
	FreshCache(t)
	before := len(Must(os.ReadDir("/proc/self/fd")))
	for i := range 100 {
		Must(Remember(t.Context(), Key(fmt.Sprint(i)), "", writeResult))
	}
	if added := len(Must(os.ReadDir("/proc/self/fd"))) - before; added > 5 {
		t.Errorf("%d more files are open", added)
	}
}

func TestEntriesStayInACacheThatWasDeletedAndMadeAnew(t *testing.T) {
	FreshCache(t)
	Must(Remember(t.Context(), Key("a"), "a", writeResult))
	Check(os.RemoveAll(Must(Dir())))
	dir := Must(Remember(t.Context(), Key("a"), "a", writeResult))
	t.Setenv("LCNB_CACHE", asAnotherProgram(t))
	if !survivesTrim(t, dir) {
		t.Error("the entry was evicted")
	}
}

func TestAReadOnlyCacheAnswersAndKeepsWhatIsRead(t *testing.T) {
	FreshCache(t)
	root := Must(Dir())
	ctx, done := inuse.Scope(t.Context())
	dir := Must(Remember(ctx, Key("a"), "a", writeResult))
	done()
	Check(os.Chmod(filepath.Dir(root), 0o755))
	Exec(t, "chmod", "-R", "a=rX", root)
	recalled := make(chan error)
	go func() {
		// Root may write anywhere, so this thread acts as nobody. It ends with the goroutine.
		runtime.LockOSThread()
		_ = syscall.Setfsuid(65534)
		if file, err := os.Create(filepath.Join(dir, "probe")); err == nil {
			recalled <- errors.Join(errors.New("the cache can be written"), file.Close())
			return
		}
		recalled <- ErrorOf(Remember(t.Context(), Key("a"), "a", nil))
	}()
	err := <-recalled
	Exec(t, "chmod", "-R", "u+w", root)
	Check(err)
	t.Setenv("LCNB_CACHE", asAnotherProgram(t))
	if !survivesTrim(t, dir) {
		t.Error("the cache's owner evicted the entry")
	}
}

func TestConcurrentClearingNeverTakesAnEntryFromItsReader(t *testing.T) {
	FreshCache(t)
	link := asAnotherProgram(t)
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			for range 50 {
				ctx, done := inuse.Scope(WithDir(t.Context(), link))
				if _, err := os.ReadFile(filepath.Join(Must(Remember(ctx, Key("a"), "a", writeResult)), "result")); err != nil {
					t.Error(err)
				}
				done()
				Must(Clear())
			}
		})
	}
	readers.Wait()
}
