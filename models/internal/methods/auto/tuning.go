package auto

// The numbers here were tuned together; docs/default-method.md says on which scenes. Those that a map depends on
// are saved in the model.

// Sampling.
const (
	// A fit looks at the labels of up to mostSurveyedBlocks blocks of each date, and at the images of mostSampledBlocks.
	mostSurveyedBlocks, mostSampledBlocks = 1024, 64
	// Two dates' colours are matched in up to mostTransferBlocks, and the brightness of trees is measured in mostShadowBlocks.
	mostTransferBlocks, mostShadowBlocks = 16, 8
	// Of each label, at least fewestCells are sampled.
	fewestCells, rowsPerCell, randomPixels = 8, 48, 20_000
	// A patch of fine labels counts as (its pixels / pointArea)^patchGrowth points, or one, and rowsPerPoint of its
	// pixels are sampled for each. Of speckled fine labels, about mostMarks patches are kept.
	pointArea, patchGrowth, rowsPerPoint, mostMarks = 36, 0.75, 8, 20_000
)

// Features.
const (
	// The embedding is reduced to keptComponents, whose variances sum to embeddingVariance.
	keptComponents, embeddingVariance = 32, 24
	edgeContrast                      = 0.8
)

// Lengths. They were tuned on cells of usualCell pixels, and grow with the cells on finer imagery, up to maxZoom times.
const (
	usualCell, maxZoom = 32, 3
	// They grow only on pixels finer than so many metres: the first if the labels have cells, or else the second.
	zoomBelowWithCells, zoomBelowWithoutCells = 2, 0.6
	// A token covers usualToken pixels, times the zoom to the power tokenGrowth. In smaller cells it covers a
	// quarter of a cell's side, down to finestToken, if the scenes then have no more than mostFineTokens.
	usualToken, tokenGrowth, finestToken, mostFineTokens = 8, 0.63, 4, 16_384
)

// Clusters.
const (
	clustersWithLabels, clustersWithoutLabels = 32, 12
	// mixturePriorBlur is the blur of the prior of mixtures, in cells of the coarse labels. That of other labels is one cell.
	mixturePriorBlur = 1.3
	// minShare is the share that a target class must have, in some coarse class that occurs, in order to be mapped.
	minShare = 0.1
	// otherDateWeight is the weight of the other date's map in a date's prior, where nothing suggests change.
	// The weight falls linearly, to 0 where the evidence of change reaches changeCutoff.
	otherDateWeight, changeCutoff = 0.8, 0.3
)

// Training. The losses are those of package head.
const (
	hiddenUnits, batchRows, learningRate = 32, 12_000, 0.07
	// The weight decays suit up to usualClasses.
	usualClasses = 6

	// For cells that name their commonest class. A label is doubted by labelDoubt times the square root of its share of the cells.
	cellSharpness, cellEntropy, labelDoubt = 10, 0.6, 0.02
	// A class's probability is multiplied by its number of cells to the power -rareBoost, or -rareBoostWithMarks if there are fine labels.
	rareBoost, rareBoostWithMarks = 0.15, 0.05

	// For mixtures. The clusters' probabilities are targets with the exponent taughtQ, weighted by their class's share to the
	// power -taughtBalance. Beside their weight of 1, the cells' shares have sharesWeight.
	taughtQ, taughtBalance, sharesWeight, sharesSlack = 0.6, 0.17, 0.4, 0.02

	// Beside coarse labels, a fine point has pointWeight, and all together have at most maxMarksWeight.
	pointWeight, maxMarksWeight = 0.008, 4
	// With points alone, the unlabelled pixels' entropy counts, and the logits are then scaled to calibrate them.
	unlabelledEntropy, sparseLogitScale = 0.3, 0.7
)

// Mapping.
const (
	// priorFloor is added to a class's prior, or unnamedFloor if no cell names the class, so that its prior says nothing.
	priorFloor, unnamedFloor = 0.05, 0.5
	smoothingEpsilon         = 0.05
)

// Change.
const (
	// Pixels are coarse from so many metres.
	coarsePixel = 5
	// A pixel's image is compared with one up to mostDatesBack dates earlier.
	mostDatesBack = 20
	// A note tells of doubt about this share of the ground, or about so many pixels.
	notedDoubtShare, notedDoubtPixels = 0.02, 1000
	// On unchanged ground, another date's map has carriedMap of the weight in what a date is taught. Beside labels that are not
	// mixtures, whose weight is 1, all that is carried has carriedWeight.
	carriedMap, carriedWeight = 0.6, 0.25
	// A class whose labels were all distrusted is still learnt if it has this share of what is carried.
	leastCarriedShare = 0.005
	// Where the strength rises through transformedGround and the transfer finds no new class, equal probabilities have up to this share.
	taughtDoubt = 0.85
	// A transferred class counts by its precision to the power precisionPower.
	precisionPower = 3
)

var (
	// These are Lit and Overruled of a [shadowRule].
	litTrees, overruledShadow = ramp{0.6, 0.8}, ramp{1.4, 1.8}
	// changedGround blends from the reference date's map to its classifier, by the strength of change divided by Distrust.
	changedGround = ramp{0.82, 1.18}
	// transformedGround is the strength of change at which the ground looks nothing like it did.
	transformedGround = ramp{1.4, 1.8}
)

func changeRuleFor(hasEncoder, hasCoarsePixels bool) *changeRule {
	r := &changeRule{
		Distrust: 0.85, Support: ramp{0.7, 1.1}, Extent: ramp{0.4, 0.7}, Doubt: ramp{0.9, 1.2}, Flattening: 0.7,
		Tolerance: 5, Blur: 3.5, Spread: 10, Allowed: 0.5, Doubted: 0.7, Refused: 2,
	}
	if !hasEncoder { // The strength then misses more of the change, for as many false alarms.
		r.Distrust, r.Support, r.Extent = 0.47, ramp{0.5, 0.8}, ramp{0.3, 0.5}
	}
	if hasCoarsePixels {
		r.Tolerance, r.Blur, r.Spread = 2, 2, 6
	}
	return r
}

// A design is the form of one head.
type design struct {
	hidden     int
	colourOnly bool
}

// A recipe holds the numbers that differ between the kinds of label.
type recipe struct {
	heads []design
	// colourScale is the standard deviation of each feature of colour.
	colourScale float64
	// These are as in a [head.Training].
	steps              int
	decay, hiddenDecay float32
	// These are as in a [learner].
	priorPower, smoothing float64
	clusterWeight         float32
	// transferWeight is, on changed ground, the weight of another date's classifier in what a date is taught.
	transferWeight float32
}

func recipeFor(kind labelKind, hasEmbedding bool) recipe {
	linear, layered, onColour := design{}, design{hidden: hiddenUnits}, design{hiddenUnits, true}
	switch {
	case kind == mixtures:
		return recipe{heads: []design{linear}, colourScale: 0.8, steps: 250, decay: 5e-4, smoothing: 1.8, clusterWeight: 0.3, transferWeight: 0.8}
	case kind != commonest:
		return recipe{heads: []design{layered, linear}, colourScale: 0.9, steps: 120, decay: 0.015, hiddenDecay: 0.045, smoothing: 2.2, transferWeight: 0.4}
	}
	r := recipe{heads: []design{layered, layered, linear}, colourScale: 1, steps: 120, decay: 0.005, hiddenDecay: 0.01, priorPower: 0.5, smoothing: 2.2, transferWeight: 0.4}
	if hasEmbedding { // Its features know their surroundings, and so need less of the prior.
		r.heads, r.priorPower = append(r.heads, onColour), 0.25
	}
	return r
}
