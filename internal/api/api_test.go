package api

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

const module = "github.com/lcnb-go/landcover/"

var update = flag.Bool("update", false, "add new names to api.txt")

func TestTheAPIKeepsItsPromises(t *testing.T) {
	compiled := map[string]string{}
	var public []string
	for line := range strings.Lines(string(Must(exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", module+"...").Output()))) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		if compiled[fields[0]] = fields[2]; strings.HasPrefix(fields[0], module) && !strings.Contains(fields[0], "/internal") && fields[1] != "main" {
			public = append(public, fields[0])
		}
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var lines []string
	for _, path := range public {
		scope := Must(imports.Import(path)).Scope()
		for _, name := range scope.Names() {
			if token.IsExported(name) {
				lines = append(lines, describe(strings.TrimPrefix(path, module)+"."+name, scope.Lookup(name))...)
			}
		}
	}
	KeepsPromises(t, "api.txt", lines, *update)
}

func describe(name string, object types.Object) []string {
	switch o := object.(type) {
	case *types.Const:
		return []string{fmt.Sprint(name, " const ", spell(o.Type()), " = ", o.Val())}
	case *types.TypeName:
		return members(name, o.Type())
	}
	return []string{name + " " + spell(object.Type())}
}

// members gives a struct a line for each field, since it may gain more. An interface is one line, since it may not.
func members(name string, t types.Type) (lines []string) {
	if s, ok := t.Underlying().(*types.Struct); ok {
		lines = append(fields(name, s), name+" struct")
		if types.Comparable(t) {
			lines = append(lines, name+" comparable")
		}
	} else {
		lines = []string{name + " type " + spell(t.Underlying())}
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m := method.Obj(); m.Exported() {
			receiver := " pointer method "
			if types.NewMethodSet(t).Lookup(m.Pkg(), m.Name()) != nil {
				receiver = " method "
			}
			lines = append(lines, name+"."+m.Name()+receiver+spell(method.Type()))
		}
	}
	return lines
}

func fields(name string, s *types.Struct) (lines []string) {
	for field := range s.Fields() {
		if inner, ok := field.Type().Underlying().(*types.Struct); field.Exported() {
			lines = append(lines, name+"."+field.Name()+" field "+spell(field.Type()))
		} else if ok && field.Embedded() {
			lines = append(lines, fields(name, inner)...)
		}
	}
	return lines
}

// spell leaves out the names of a function's parameters, which callers do not depend on.
func spell(t types.Type) string {
	if f, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var bare []*types.Var
			for v := range tuple.Variables() {
				bare = append(bare, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(bare...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(t, publicName)
}

// publicName is the name under which users know a package's types. Package models hands on those of its internal contract.
func publicName(p *types.Package) string {
	if p.Path() == module+"models/internal/contract" {
		return "models"
	}
	return p.Name()
}
