package format

var pprPart = part{}
