package format

var nimsPart = part{}
