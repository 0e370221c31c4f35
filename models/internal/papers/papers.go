// Package papers holds the references that more than one method cites.
package papers

// The contests' reports of their winning methods, and DFC2021's baselines.
const (
	DFC2018Outcome   = "Xu et al., IEEE JSTARS 12(6), 2019, doi 10.1109/JSTARS.2019.2911113"
	DFC2020Outcome   = "Robinson et al., IEEE JSTARS 14, 2021, doi 10.1109/JSTARS.2021.3063849"
	DFC2021Outcome   = "Li et al., IEEE JSTARS 15, 2022, doi 10.1109/JSTARS.2022.3144318"
	DFC2021Baselines = "Malkin, Robinson, Jojic, arXiv 2101.01154, 2021"
)

// DINOv2 is the pretrained encoder.
const DINOv2 = "Oquab et al., arXiv 2304.07193, 2023"
