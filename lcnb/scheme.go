package lcnb

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"
	"golang.org/x/text/width"

	"github.com/lcnb-go/landcover/internal/table"
)

// A Scheme says what class codes mean. Do not change one that is in use.
type Scheme struct {
	Name    string  `json:"name"`
	Classes []Class `json:"classes"`

	// SourceCodes gives, by Code, the code in files of each class whose own is outside 0 to 254,
	// such as CORINE's 311. Its Code then only stands for it in memory. See [Scheme.SourceCode].
	SourceCodes map[uint8]int `json:"source_codes,omitempty"`

	// Unlabelled lists the values that files in this scheme use for "no label".
	Unlabelled []int `json:"unlabelled,omitempty"`

	// Mappings translate the classes to other schemes.
	Mappings []Mapping `json:"mappings,omitempty"`

	// ChangeOf is set in the scheme of a change map, to the scheme of its two dates.
	ChangeOf *Scheme `json:"change_of,omitempty"`

	// Roles says, by Code, what kind of cover a class is, so that a method knows how it should look: "water", "tree",
	// "low vegetation", "vegetation" of any height, "built", "bare", or "none" for no expected look. A class that is left
	// out takes its role from its name. The built-in schemes' roles are known, and are not listed here.
	Roles map[uint8]string `json:"roles,omitempty"`
}

// A Class is one code of a scheme. Codes run from 0 to 254; a scheme's SourceCodes stand for any others.
type Class struct {
	Code  uint8  `json:"code"`
	Name  string `json:"name"`
	Color Color  `json:"color"`
}

// A Color is opaque, and written as "#rrggbb" in text.
type Color struct{ R, G, B uint8 }

// RGBA implements [color.Color].
func (c Color) RGBA() (r, g, b, a uint32) { return c.opaque().RGBA() }

func (c Color) opaque() color.RGBA { return color.RGBA{c.R, c.G, c.B, 255} }

func (c Color) String() string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// MarshalText writes "#rrggbb".
func (c Color) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads "#rrggbb", "rrggbb", "#rgb", three numbers such as "70,107,159",
// or a CSS name such as "navy". An alpha may follow if it is opaque.
func (c *Color) UnmarshalText(text []byte) error {
	plain := strings.ToLower(strings.TrimSpace(width.Fold.String(string(text))))
	if named, ok := colornames.Map[strings.ReplaceAll(plain, " ", "")]; ok {
		*c = Color{named.R, named.G, named.B}
		return nil
	}
	plain = strings.TrimPrefix(strings.TrimPrefix(plain, "rgba"), "rgb")
	parts := strings.FieldsFunc(plain, func(r rune) bool { return strings.ContainsRune(",; \u00a0()[]", r) })
	base := 10
	if len(parts) == 4 && (parts[3] == "255" || parts[3] == "1") {
		parts = parts[:3]
	} else if len(parts) == 1 {
		base = 16
		switch hex, marked := strings.CutPrefix(parts[0], "#"); {
		case len(hex) == 6 || len(hex) == 8 && marked && hex[6:] == "ff":
			parts = []string{hex[:2], hex[2:4], hex[4:6]}
		case len(hex) == 8 && hex[:2] == "0x":
			parts = []string{hex[2:4], hex[4:6], hex[6:]}
		case len(hex) == 3 && marked:
			parts = []string{hex[:1] + hex[:1], hex[1:2] + hex[1:2], hex[2:] + hex[2:]}
		}
	}
	var rgb []uint8
	for _, part := range parts {
		if v, err := strconv.ParseUint(part, base, 8); err == nil {
			rgb = append(rgb, uint8(v))
		}
	}
	if len(parts) != 3 || len(rgb) != 3 {
		return fmt.Errorf("%q is not a colour; write it as #rrggbb", text)
	}
	*c = Color{rgb[0], rgb[1], rgb[2]}
	return nil
}

// Indexes gives the position in Classes of each code, and -1 for every other value.
func (s *Scheme) Indexes() (index [256]int) {
	for code := range index {
		index[code] = -1
	}
	for i, class := range s.Classes {
		index[class.Code] = i
	}
	return index
}

func (s *Scheme) index(code uint8) int {
	return slices.IndexFunc(s.Classes, func(c Class) bool { return c.Code == code })
}

func (s *Scheme) indexOfName(name string) int {
	return slices.IndexFunc(s.Classes, func(c Class) bool { return table.Fold(c.Name) == table.Fold(name) })
}

// Equal reports whether two schemes have the same codes and class names, in the same order. Colours and roles may differ.
func (s *Scheme) Equal(other *Scheme) bool {
	return other != nil && slices.EqualFunc(s.Classes, other.Classes, func(a, b Class) bool {
		return a.Code == b.Code && s.SourceCode(a.Code) == other.SourceCode(b.Code) && (a.Name == b.Name || table.Fold(a.Name) == table.Fold(b.Name))
	})
}

// conflictsWith reports whether reading s's codes as other's must be a mistake. A
// user's own table may rename and regroup any product's classes; a built-in may not.
func (s *Scheme) conflictsWith(other *Scheme) bool {
	sameProduct := s.Equal(other) || s.Equal(extraCodesOf(other).full) || other.Equal(extraCodesOf(s).full)
	return !sameProduct && other.Equal(builtIn(other.Name)) && s.Equal(builtIn(s.Name))
}

// Validate reports what makes a scheme unusable.
func (s *Scheme) Validate() error {
	if s == nil {
		return errors.New("the scheme is nil")
	}
	if len(s.Classes) == 0 {
		return fmt.Errorf("the scheme %s has no classes", s.Name)
	}
	for i, class := range s.Classes {
		if class.Code == NoData {
			return fmt.Errorf("the scheme %s gives %q the code 255, which is kept for nodata", s.Name, class.Name)
		}
		if source := s.SourceCode(class.Code); s.index(class.Code) != i || slices.Contains(s.Unlabelled, source) {
			return fmt.Errorf("the scheme %s uses the code %d twice", s.Name, source)
		}
	}
	if err := cmp.Or(s.validateSourceCodes(), s.validateRoles()); err != nil {
		return err
	}
	for _, mapping := range s.Mappings {
		if err := mapping.validate(s); err != nil {
			return err
		}
	}
	if s.ChangeOf != nil {
		if want, err := ChangeScheme(s.ChangeOf); err != nil || !slices.EqualFunc(want.Classes, s.Classes, sameCode) {
			return fmt.Errorf("the scheme %s lacks the codes of change in %s", s.Name, s.ChangeOf.Name)
		}
	}
	return nil
}

func sameCode(a, b Class) bool { return a.Code == b.Code }

func (s *Scheme) String() string {
	names := make([]string, len(s.Classes))
	for i, class := range s.Classes {
		names[i] = fmt.Sprintf("%d %s", s.SourceCode(class.Code), class.Name)
	}
	return s.Name + ": " + strings.Join(names, "; ")
}

func (s *Scheme) codeList() string {
	codes := make([]string, len(s.Classes))
	for i, class := range s.Classes {
		codes[i] = strconv.Itoa(s.SourceCode(class.Code))
	}
	return strings.Join(codes, ", ")
}

// key identifies the whole scheme in fingerprints.
func (s *Scheme) key() string {
	encoded, _ := json.Marshal(s) // Only NaN shares could fail, and Validate refuses them.
	return string(encoded)
}
