package models

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// defaultMethod is what a nil method stands for.
var defaultMethod Method = Auto{}

// registry lists the known methods, in the order of "lcnb methods". A built-in method needs one line here.
var registry = struct {
	sync.Mutex
	methods []Method
}{methods: []Method{
	Auto{},
	Coarse{},
	FCN{},
	UNet{},
	SkipFCN{},
	HRNet{},
	DeepLab{},
	DeepLabPlus{},
	KMeans{},
	Forest{},
	Clusters{},
	Epitome{},
	QR{},
	RQ{},
	LSR{},
}}

// unlisted holds the methods that a saved model may name, but that cannot be fitted from a name and settings.
var unlisted = []Method{Network{}, ensemble{}}

// Register makes a method known by name to [Methods], [FindMethod] and [Load]. The
// contests' packages register theirs when they are imported.
func Register(method Method) {
	registry.Lock()
	defer registry.Unlock()
	registry.methods = slices.DeleteFunc(registry.methods, func(m Method) bool { return m.Name() == method.Name() })
	registry.methods = append(registry.methods, method)
}

// Methods returns each known method, with zero settings.
func Methods() []Method {
	registry.Lock()
	defer registry.Unlock()
	return slices.Clone(registry.methods)
}

// FindMethod returns the known method of that name.
func FindMethod(name string) (Method, error) {
	var names []string
	for _, method := range Methods() {
		if strings.EqualFold(method.Name(), name) {
			return method, nil
		}
		names = append(names, method.Name())
	}
	return nil, fmt.Errorf("unknown method %q; choose one of %s", name, strings.Join(names, ", "))
}

// WithDefaults returns a method with its default settings spelled out.
func WithDefaults(method Method) Method {
	// A type that only embeds such a method must not be replaced by it.
	if m, ok := method.(interface{ WithDefaults() Method }); ok && baseType(m.WithDefaults()) == baseType(method) {
		return m.WithDefaults()
	}
	return method
}

func baseType(method Method) reflect.Type { return reflect.Indirect(reflect.ValueOf(method)).Type() }
