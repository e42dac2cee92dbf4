package format

var plsPart = part{}
