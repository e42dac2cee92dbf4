package format

var engineeringPart = part{}
