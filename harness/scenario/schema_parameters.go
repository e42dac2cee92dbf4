package scenario

import "github.com/flatsat-sim/flatsat/sim/dict"

// parametersSchema is that of a scenario's instruments, for a user's spacecraft.
func parametersSchema(d *dict.Dictionary, definitions keys) *schema {
	value := &schema{Type: []string{"string", "number", "boolean"}}
	whole := &schema{Type: []string{"integer", "string"}}
	level := ref(d.Name + "_element")
	// The levels of a step, a ramp or a square may be labels.
	withLabels := &schema{Type: []string{"object"}}
	definitions[d.Name+"_element"] = anyOf(value, ref("model"), mapping(keys{
		"value": level, "constant": value, "step": withLabels, "ramp": withLabels, "square": withLabels,
		"cycle":   orParam(listOf(value)).doc("Values that packets take in turn"),
		"counter": orParam(typed("null"), mapping(keys{"from": whole, "step": whole, "modulo": ref("count")})).doc("Counts packets"),
	}).exactlyOne("value", "constant", "step", "ramp", "square", "cycle", "counter"))
	definitions[d.Name+"_parameter"] = anyOf(level, mapping(keys{"elements": orParam(listOf(level)).doc("A model for each element")}, "elements"))

	all := keys{}
	for _, r := range simulatedPackets(d) {
		own := keys{}
		for i := range r.Fields {
			f := &r.Fields[i]
			own[f.Name] = ref(d.Name + "_parameter")
			all[r.Name+"."+f.Name] = own[f.Name]
			all[f.Name] = ref(d.Name + "_parameter").doc(f.Doc)
		}
		all[r.Name] = orParam(mapping(own)).doc(r.Doc)
	}
	return mapping(all)
}
