package display

import "github.com/lcnb-go/landcover/lcnb"

// Draw makes a panel from the two results of a call that returns a raster and an error:
//
//	display.Draw(model.Predict(ctx, scene)).Titled("Map")
//
// It draws an image as [Image] does, a map as [Labels] does, and probabilities by their most
// probable class. The panel carries any error, and reports it when it is shown or saved.
func Draw(raster any, err error) Panel {
	if err != nil {
		return Panel{err: err}
	}
	switch r := raster.(type) {
	case *lcnb.Image:
		return Image(r)
	case lcnb.Map:
		return Labels(r)
	case *lcnb.Probabilities:
		if r == nil {
			return failed("the probabilities are nil")
		}
		return Labels(r.Labels())
	}
	return failed("cannot draw a value of type %T; Draw takes an image, a map or probabilities", raster)
}
