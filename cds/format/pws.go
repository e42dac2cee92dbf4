package format

var pwsPart = part{}
