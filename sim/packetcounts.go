package sim

// PacketDecoder is a [Decoder] that counts what its records do not tell.
type PacketDecoder interface {
	Decoder
	// PacketCounts returns the counts so far.
	PacketCounts() PacketCounts
}

// PacketCounts counts the packets of a stream.
type PacketCounts struct {
	// Prefix is the bytes that stood before each packet.
	Prefix int
	// Idle counts the packets that only fill the link, and All the others.
	Idle int64
	All  APIDCounts
	// ByAPID is in order of APID. It is empty for packets that have none.
	ByAPID []APIDCounts
}

// APIDCounts counts some Packets, and those of them that are Undefined, TooLong or TooShort. Their counter shows Gaps, with packets Missing.
type APIDCounts struct {
	APID                                  int
	Packets, Undefined, TooLong, TooShort int64
	Gaps, Missing                         int64
}
