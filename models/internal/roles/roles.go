// Package roles says what kind of cover each class of a scheme is, so that a method knows how it should look.
package roles

import (
	"fmt"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Role is a kind of cover, spelled as in [lcnb.Scheme.Roles].
type Role string

// The roles. Only Unknown cannot be declared.
const (
	Unknown       Role = ""
	Water         Role = "water"
	Tree          Role = "tree"
	LowVegetation Role = "low vegetation"
	Vegetation    Role = "vegetation" // Green, and of any height.
	Built         Role = "built"
	Bare          Role = "bare"
	None          Role = "none" // It has no expected look.
)

// A Class is the role of one class. If that was not declared, it was taken from the class's name, or is Unknown.
type Class struct {
	Role     Role
	Declared bool
}

// Of returns the role of each of the scheme's classes, in order. Those of a built-in scheme count as declared.
func Of(scheme *lcnb.Scheme) []Class {
	classes, builtIn := make([]Class, len(scheme.Classes)), ofBuiltIn(scheme)
	for i, class := range scheme.Classes {
		switch declared := scheme.Roles[class.Code]; {
		case declared != "":
			classes[i] = Class{Role(declared), true}
		case builtIn != nil:
			classes[i] = Class{builtIn[i], true}
		default:
			classes[i].Role = fromName(class.Name)
		}
	}
	return classes
}

// Note says which roles [Of] takes from names or cannot tell, and how to declare them. It is empty if all are declared.
func Note(scheme *lcnb.Scheme) string {
	var assumed, unknown, findings []string
	for i, class := range Of(scheme) {
		if name := scheme.Classes[i].Name; class.Role == Unknown {
			unknown = append(unknown, fmt.Sprintf("%q", name))
		} else if !class.Declared {
			assumed = append(assumed, fmt.Sprintf("%q as %s", name, class.Role))
		}
	}
	if len(assumed) > 0 {
		findings = append(findings, "going by the class names, taking "+shortList(assumed))
	}
	if len(unknown) > 0 {
		findings = append(findings, "assuming nothing about the look of "+shortList(unknown))
	}
	if len(findings) == 0 {
		return ""
	}
	place := "column"
	if strings.HasSuffix(scheme.Name, "-target") { // Its classes are a table's columns of shares.
		place = "row"
	}
	return fmt.Sprintf(`%s; to declare what each class is, add a %s "role" to the scheme's CSV file, with %s, %s, %s, %s, %s, %s or %s`,
		strings.Join(findings, "; "), place, Water, Tree, LowVegetation, Vegetation, Built, Bare, None)
}

func shortList(items []string) string {
	const most = 8
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most-1], ", "), len(items)-most+1)
}
