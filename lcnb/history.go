package lcnb

// A History is the maps of one place at several dates, the earliest first. They share a grid and a scheme.
type History struct {
	Dates []string
	Maps  []*Labels
	// Probabilities has those behind each map. It is nil if they are not known.
	Probabilities []*Probabilities
}
