package format

var uvsPart = part{}
