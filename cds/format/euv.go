package format

var euvPart = part{}
