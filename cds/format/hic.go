package format

var hicPart = part{}
