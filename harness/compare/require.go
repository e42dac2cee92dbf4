package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// RequiredField is one that a decoder must print in every record that has it.
type RequiredField struct {
	Record *dict.Record
	// Name is a field's key, time or offset; or * for every field.
	Name string
}

const everyField = "*"

// AddRequired adds what is written as TYPE, TYPE.FIELD or TYPE.* to what a decoder must print.
func (o *Options) AddRequired(d *dict.Dictionary, written string) error {
	record, field, err := splitRequired(d, written)
	if err != nil {
		return err
	}
	if record == dict.Problem {
		return errors.New("problem records are never compared, so they cannot be required")
	}
	if !slices.Contains(o.Require, record) {
		o.Require = append(o.Require, record)
	}
	if field == "" {
		return nil
	}
	name, err := requiredName(record, field)
	if err != nil {
		return err
	}
	o.RequireFields = append(o.RequireFields, RequiredField{Record: record, Name: name})
	return nil
}

// splitRequired takes the longest name of a record, since that may have dots of its own.
func splitRequired(d *dict.Dictionary, written string) (record *dict.Record, field string, err error) {
	for end := len(written); end >= 0; end = strings.LastIndexByte(written[:end], '.') {
		record, err = d.Record(written[:end])
		if err != nil {
			continue
		}
		if written[end:] == "." {
			return nil, "", fmt.Errorf("%s has nothing after its dot: write a field, or *", written)
		}
		return record, strings.TrimPrefix(written[end:], "."), nil
	}
	return nil, "", err
}

func requiredName(record *dict.Record, written string) (string, error) {
	_, isField := record.FindKey(written)
	if key := strings.ToLower(strings.TrimSpace(written)); !isField && (key == everyField || key == "time" || key == "offset") {
		return key, nil
	}
	i, err := record.Lookup(written)
	if err != nil {
		return "", err
	}
	f := &record.Fields[i]
	if f.Report {
		return "", fmt.Errorf("%s.%s is a decoder's own report, which has no truth, so it cannot be required", record.Name, f.Name)
	}
	return f.Key(), nil
}

func (o *Options) requires(record *dict.Record, name string) bool {
	return slices.Contains(o.RequireFields, RequiredField{Record: record, Name: name})
}

func (o *Options) requiresField(record *dict.Record, f *dict.Field) bool {
	return !f.Report && (o.requires(record, f.Key()) || o.requires(record, everyField))
}

// checkRequiredFields finds those that could not have been checked, since no record has them.
func (j *judge) checkRequiredFields() {
	for _, required := range j.RequireFields {
		i, isField := required.Record.FindKey(required.Name)
		if isField && len(j.truth.byType[required.Record]) > 0 && !j.truth.carried[&required.Record.Fields[i]] {
			f, _ := j.count(Missing, required.Record.Name, required.Name)
			f.Detail = "it is required, and no record of this stream has it"
		}
	}
}

func (j *judge) checkCoverage() {
	if j.MinCoverage == 0 || j.SentValues > 0 && 100*float64(j.Values) >= j.MinCoverage*float64(j.SentValues) {
		return
	}
	f, _ := j.count(LowCoverage, "", "")
	f.Expected = fmt.Sprintf("at least %g%% of the values sent", j.MinCoverage)
	f.Found = fmt.Sprintf("%g%%: %d of %d", j.Covered(), j.Values, j.SentValues)
}
