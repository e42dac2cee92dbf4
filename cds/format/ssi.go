package format

var ssiPart = part{}
