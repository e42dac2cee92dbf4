package format

var ddsPart = part{}
