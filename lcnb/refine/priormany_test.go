package refine

import (
	"image"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/lcnb"
)

func TestBlurringClassesInGroupsChangesNothing(t *testing.T) {
	t.Parallel()
	const classes = 53
	var shares [256][]float64
	codes := lcnb.NewBlock[uint8](image.Rect(-3, 2, 17, 15), 1, 0)
	for i := range codes.Pix {
		code := i * 7 % classes
		codes.Pix[i], shares[code] = uint8(code), make([]float64, classes)
		shares[code][code], shares[code][(code+30)%classes] = 0.7, 0.3
	}
	for _, blur := range []int{0, 3} {
		if got, want := blurredShares(codes, &shares, classes, blur), blurTogether(codes, &shares, classes, blur); got.Rect != want.Rect || !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("they differ with a blur of %d", blur)
		}
	}
}
