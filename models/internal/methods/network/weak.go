package network

import (
	"github.com/lcnb-go/landcover/models/nets"
)

const (
	implicitPosteriors = `Rolf, Malkin, Graikos, Jojic, Robinson, Jojic, "Resolving label uncertainty with implicit posterior models", UAI 2022, arXiv 2202.14000`
	superResolution    = `Malkin et al., "Label super-resolution networks", ICLR 2019`
)

// priorBlur is the blur of the prior for a network that predicts the target's classes, in cells of the coarse labels.
const priorBlur = 2

// QR and RQ train a small FCN by the two losses of implicit posterior models.
var (
	QR = smallFCN(Architecture{
		Name: "qr", summary: "a small FCN trained by the QR loss against the coarse labels' prior", citation: implicitPosteriors,
		loss: nets.QR, posterior: true,
	})
	RQ = smallFCN(Architecture{
		Name: "rq", summary: "a small FCN trained by the RQ loss against the coarse labels' prior", citation: implicitPosteriors,
		loss: nets.RQ, posterior: true,
	})
)

// LSR trains it by the loss of label super-resolution.
var LSR = smallFCN(Architecture{
	Name: "lsr", summary: "a small FCN trained by the loss of label super-resolution", citation: superResolution,
	loss: nets.LSR, defaults: Settings{EvenChips: true},
})

// smallFCN adds the network and the defaults that these methods share. Their losses compare pixels across a batch,
// so a batch has many small chips.
func smallFCN(a Architecture) Architecture {
	a.net, a.features, a.maxDepth = nets.FCN, nets.FCNFeatures, 64
	a.defaults = a.defaults.or(Settings{Steps: 500, Batch: 48, Chip: 24, Width: 32, Depth: 3, LearningRate: 0.003, Target: true})
	return a
}
