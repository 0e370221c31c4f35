package main
func (b bench) cells() []line { return nil }
