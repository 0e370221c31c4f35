package appearance

// The numbers here were tuned together; docs/default-method.md says on which scenes. A saved model holds
// its clusters but none of these, so changing one that a map depends on changes the maps of saved models.

// Features. Blurs are the standard deviations of Gaussians, in pixels.
const (
	maxColourComponents, maxChromaComponents = 6, 4
	// logOffset is added to a value over its band's mean before the logarithm is taken.
	logOffset = 0.1
)

var (
	colourBlurs = [...]float64{0.5, 0.7, 2}
	chromaBlurs = [...]float64{0.7, 1, 3}
)

// Clustering.
const (
	// Each run of k-means takes lloydRounds rounds on clusteredPixels pixels.
	clusteredPixels, lloydRounds = 6000, 6
	// featureJitter is the standard deviation of the logarithm of each feature's random weight in a run.
	// Runs that weigh the features differently have a better mean.
	featureJitter = 0.3
)

// Inferring the clusters' classes.
const (
	inferenceRounds = 20
	// meanPriorWeight is how much of the mean prior is added to each pixel's.
	meanPriorWeight = 0.12
	// maxShareGrowth bounds a class's inferred share, as a multiple of its share in the prior.
	// Without it, dry fields can be mapped as pavement.
	maxShareGrowth = 1.2
	// priorInPoints is how many points of known class weigh as much as a cluster's inferred classes.
	priorInPoints = 2
	// minKnownShare is the least mean prior of a class that the fine labels show.
	minKnownShare = 0.01
)

// The colour priors, by brightness, greenness and roughness.
var (
	waterColor = ColorPrior{-0.12, -0.15, -0.2}
	treeColor  = ColorPrior{-0.12, 0, 0.04}
	builtColor = ColorPrior{0.07, -0.45, 0}
)

// smoothingSigma is the difference in colour, in units of the features, over which smoothing fades.
const smoothingSigma = 0.7

// Change, in pixels.
const (
	// edgeTolerance is how far an edge may shift between dates, as shadows turn and trees lean, and not count as change.
	edgeTolerance = 6
	// The evidence of change is blurred by noveltyBlur, which removes specks, and then dilated by changeDilation.
	noveltyBlur, changeDilation = 3.5, 4
)
