package scenario

import (
	"encoding/json"
	"maps"
	"strconv"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
)

// SpacecraftSchema returns a JSON Schema for spacecraft files. It cannot see into definitions, so it takes any name of a packet or parameter.
func SpacecraftSchema() ([]byte, error) {
	root := &schema{Title: "A flatsat spacecraft file", AllOf: []*schema{ref("spacecraft")}, Required: []string{"version"}, Definitions: sharedSchemas()}
	return root.document()
}

// sharedSchemas are the definitions that depend on no dictionary.
func sharedSchemas() keys {
	all := valueSchemas()
	maps.Copy(all, modelSchemas())
	maps.Copy(all, layoutSchemas())
	all["spacecraft"] = spacecraftSchema()
	return all
}

// byName is a mapping from any names to one kind of value.
func byName(value *schema) *schema {
	return &schema{Type: []string{"object", "null"}, Patterns: keys{"": value}}
}

func oneOrList(item *schema) *schema {
	return anyOf(item, &schema{Type: []string{"array"}, Items: item})
}

func spacecraftSchema() *schema {
	text := ref("text")
	file := anyOf(text, mapping(keys{
		"file": text, "apid": ref("apid").doc("The packets that a CSV file applies to; by default all"), "name": text.doc("What a CSV file's packets are called"),
	}, "file"))
	packetTime := mapping(keys{
		"fields": oneOrList(text).doc("The fields that tell it, the coarsest first"),
		"code":   names("cuc", "cds", "none"),
		"epoch":  ref("utc").doc("When the count was 0"),
		"scale":  names("utc", "tai", "gps"),
		"units":  oneOrList(ref("number")).doc("The seconds in one count of each field"),
	})
	properties := keys{
		"version":     literals(strconv.Itoa(Version)).doc("The format of the spacecraft file"),
		"spacecraft":  text.doc("A short name"),
		"description": text,
		"definition":  oneOrList(file).doc("XTCE or CCSDSPy CSV files"),
		"root":        text.doc("The XTCE container with which every packet opens, if that cannot be found"),
		"prefix":      between("integer", "0", json.Number(strconv.Itoa(maxPrefix))).doc("The bytes before each stored packet, if that cannot be found"),
		"header":      anyOf(names("ccsds", "own"), ref("fields")).doc("What a packet opens with, or the fields of a header of your own"),
		"counter":     text.doc("The field that counts packets which are not CCSDS"),
		"time":        anyOf(names("none"), packetTime).doc("How a packet tells its time"),
		"checks":      byName(text).doc("The check in each of some fields, such as crc16_ccitt, or none"),

		"packets":                  byName(unitSchema("fields", keys{"every": ref("duration")})).doc("Packets, laid out here"),
		"commands":                 byName(unitSchema("args", keys{})).doc("Commands, laid out here"),
		"byte_order":               ref("byte_order"),
		"apid":                     ref("apid").doc("That of each packet and command that gives none"),
		"command_apid":             ref("apid").doc("That of each command that gives none"),
		"secondary_header":         ref("fields").doc("What follows the header of each packet"),
		"trailer":                  ref("fields").doc("What ends each packet and command"),
		"command_header":           ref("fields").doc("Replaces header for commands"),
		"command_secondary_header": ref("fields").doc("What follows the header of each command"),
		"command_trailer":          ref("fields").doc("Replaces trailer for commands"),
	}
	maps.Copy(properties, behaviourSchemas())
	all := mapping(properties)
	all.Type = []string{"object"}
	return all
}

func behaviourSchemas() keys {
	text := ref("text")
	duration := ref("duration")
	while := text.doc("A Starlark condition on the parameters")
	cadence := anyOf(duration, mapping(keys{
		"every": duration, "at": duration, "burst": ref("count"), "spacing": duration, "while": while, "channel": ref("whole"),
	}, "every"))
	effect := mapping(keys{
		"while": while, "refuse": text.doc("Refuses the command, for this reason"), "after": duration,
		"set": byName(&schema{}), "add": byName(&schema{}), "send": {Description: "Packets to send"},
	})
	return keys{
		"telemetry": byName(oneOrList(cadence)).doc("Which packets are sent unasked, and when"),
		"values":    byName(&schema{}).doc("Models for the parameters, in engineering units"),
		"effects":   byName(oneOrList(effect)).doc("What each command does; also accepted and refused"),
		"software":  anyOf(text, mapping(keys{"script": text, "every": duration}, "script")).doc("A Starlark file"),
	}
}

func unitSchema(body string, more keys) *schema {
	id := ref("text").doc("The value of the header's field ID or OPCODE; if it has none, of a byte after it")
	maps.Copy(more, keys{
		body: ref("fields"), "apid": ref("apid"), "id": id, "opcode": id, "doc": ref("text"),
		"match": byName(ref("text")).doc("The values of some fields, which tell it from the others"),
	})
	return mapping(more).atMostOne("id", "opcode")
}

func layoutSchemas() keys {
	text := ref("text")
	number := ref("number")
	typeName := anyOf(names(typeNames...), typed("string")).doc("Such as u3, i16, f32, bool, char[8], bytes[N], u16[4] or crc16_ccitt")
	count := text.doc("A number, the name of an earlier field, or rest")
	interval := &schema{Type: []string{"array"}, Items: anyOf(number, typed("null")), MinItems: 2}
	alarm := anyOf(interval, oneOrList(text)).doc("[least, greatest], beyond which it is raised; or the states that raise it")
	field := mapping(keys{
		"type": typeName, "count": count, "max": ref("whole").doc("The greatest count"), "byte_order": ref("byte_order"), "unit": text, "doc": text,
		"scale": number, "offset": number, "polynomial": listOf(number).doc("Coefficients, the constant first"),
		"states": anyOf(listOf(text), byName(text)).doc("Names from 0 up, or a mapping of numbers and names"),
		"valid":  interval.doc("[least, greatest], in engineering units"), "warning": alarm, "critical": alarm,
		"value": text.doc("Its only value"), "default": oneOrList(text), "from": ref("whole").doc("The first byte that a check covers"),
		"length": anyOf(names("packet", "rest", "data"), ref("whole")).doc("What it measures, or the bytes of the packet that it leaves out"),
	}, "type").atMostOne("states", "scale", "polynomial", "length").atMostOne("value", "default", "length")
	structure := mapping(keys{"fields": ref("fields"), "count": count, "max": ref("whole"), "doc": text}, "fields")
	return keys{
		"apid":       between("integer", "0", json.Number(strconv.Itoa(ccsds.IdleAPID-1))),
		"byte_order": names("big", "little"),
		"fields":     byName(anyOf(typeName, field, structure)),
	}
}
