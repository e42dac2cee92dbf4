package format

var epdPart = part{}
