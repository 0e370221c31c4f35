package roles

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// fromName guesses a role from a class's name. The head noun decides: "urban grass" is grass, and "forest road" is a road.
// The parts of a name such as "grass and crops" must agree. Any doubt gives Unknown.
func fromName(name string) Role {
	words := wordsOf(name)
	if slices.ContainsFunc(words, func(w word) bool { return w.kind == doubt }) {
		return Unknown
	}
	role := Unknown
	for len(words) > 0 {
		end := indexOf(words, conjunction)
		part := words[:end]
		words = words[min(end+1, len(words)):]
		if onlyFillers(part) {
			continue
		}
		own := ofPhrase(part)
		switch {
		case own != Unknown && (role == Unknown || role == own):
			role = own
		case isGreen(own) && isGreen(role):
			role = Vegetation
		default:
			return Unknown
		}
	}
	return role
}

func isGreen(role Role) bool { return role == Tree || role == LowVegetation || role == Vegetation }

// ofPhrase finds the head of a phrase that is not only fillers.
func ofPhrase(words []word) Role {
	if at := indexOf(words, preposition); at < len(words) {
		if onlyFillers(words[:at]) { // As in "body of water".
			return ofPhrase(words[at+1:])
		}
		words = words[:at]
	}
	var meaningful, nouns []word
	for _, w := range words {
		if w.kind != filler {
			meaningful = append(meaningful, w)
		}
		if w.kind == noun || w.kind == leadingNoun {
			nouns = append(nouns, w)
		}
	}
	if len(meaningful) == 0 {
		return Unknown
	}
	if len(nouns) == 0 {
		if slices.ContainsFunc(meaningful, func(w word) bool { return w.role != meaningful[0].role }) {
			return Unknown
		}
		return meaningful[0].role
	}
	head := meaningful[0]
	if head.kind != leadingNoun {
		meaningful = slices.DeleteFunc(meaningful, func(w word) bool { return w.kind == modifier })
		if head = meaningful[len(meaningful)-1]; head.kind != noun {
			return Unknown
		}
	}
	if isGreen(head.role) && slices.ContainsFunc(words, func(w word) bool { return w.role == Bare }) {
		return Unknown // As in "bare cropland".
	}
	if head.role == Vegetation && isGreen(nouns[0].role) {
		return nouns[0].role // As in "forest vegetation".
	}
	return head.role
}

// indexOf returns len(words) if no word is of that kind.
func indexOf(words []word, k kind) int {
	if i := slices.IndexFunc(words, func(w word) bool { return w.kind == k }); i >= 0 {
		return i
	}
	return len(words)
}

func onlyFillers(words []word) bool {
	return !slices.ContainsFunc(words, func(w word) bool { return w.kind != filler })
}

var (
	camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	token     = regexp.MustCompile(`\pL+|[,;/&+(、・]`)
)

// fold drops case and accents.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, strings.ReplaceAll(strings.ToLower(norm.NFKD.String(text)), "ß", "ss"))
}

// wordsOf splits a name into words, or into the longest phrases that the lexicon has.
func wordsOf(name string) (words []word) {
	const longestPhrase = 3
	tokens := token.FindAllString(fold(camelCase.ReplaceAllString(norm.NFC.String(name), "$1 $2")), -1)
	for len(tokens) > 0 {
		n := min(longestPhrase, len(tokens))
		for n > 1 && lookUp(strings.Join(tokens[:n], "_")).kind == unlisted {
			n--
		}
		w := lookUp(strings.Join(tokens[:n], "_"))
		if w.kind == unlisted {
			w = ofCompound(tokens[0])
		}
		words, tokens = append(words, w), tokens[n:]
	}
	return words
}

// lookUp also finds a plural in -s or -es.
func lookUp(text string) word {
	for _, ending := range []string{"", "s", "es"} {
		stem, ok := strings.CutSuffix(text, ending)
		if w, listed := lexicon[stem]; ok && listed && (ending == "" || len(stem) > 2 && w.kind != doubt || len(stem) > 3) {
			return w
		}
	}
	return word{}
}

// ofCompound reads a word that is written without spaces, such as Laubwald or 针叶林, by its last part.
func ofCompound(text string) word {
	if strings.HasSuffix(text, "less") || strings.ContainsAny(text, doubtfulCharacters) ||
		slices.ContainsFunc(doubtfulStarts, func(start string) bool { return strings.HasPrefix(text, start) }) {
		return word{kind: doubt}
	}
	for _, ending := range areaEndings {
		if stem, ok := strings.CutSuffix(text, ending); ok && lookUp(stem).role != Unknown {
			return lookUp(stem)
		}
	}
	for _, ending := range headEndings {
		if strings.HasSuffix(text, ending) {
			return lexicon[ending]
		}
	}
	return word{}
}
