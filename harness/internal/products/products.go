// Package products keeps the folder into which a decode writes its pictures, spectra and tables.
package products

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/flatsat-sim/flatsat/harness/internal/output"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// RecordsName is the file of records in a folder of products.
const RecordsName = "records.jsonl"

// The ledger lists the SHA-256 and name of each product written to a folder. A product
// has no room for a mark of ours, and one that its user has changed is no longer ours.
const (
	ledgerName = ".flatsat-products"
	ledgerMark = "# Files that flatsat decode wrote here, and may replace\n"
)

// NamesFolder reports whether a decode's output is a folder, and not a file of records: one that
// exists, a name that ends in a slash, or, for a computer with products, a new name with no extension.
func NamesFolder(d *dict.Dictionary, path string) bool {
	if path == "" || path == "-" {
		return false
	}
	if os.IsPathSeparator(path[len(path)-1]) {
		return true
	}
	if info, err := os.Stat(path); err == nil {
		return info.IsDir()
	}
	return d.Products != "" && filepath.Ext(path) == ""
}

// ProductFolder takes a decoder's products. It replaces only files that an earlier decode wrote, and leaves the rest of those in place.
type ProductFolder struct {
	// Renamed, if set, is told of a product whose name is taken, which then gets another. Otherwise that is an error.
	Renamed func(message string)

	dir     string
	created bool
	// sums holds the last two digests of each name: the newer is listed before its file is in place.
	sums map[string][2]string
	// written maps each product of this decode to its file, and order lists those files.
	written map[string]string
	order   []string
	// growing are the files of Create.
	growing []*staging.File
	area    *staging.Area
}

// Open makes the folder, if need be. It must be closed.
func Open(dir string) (*ProductFolder, error) {
	f := &ProductFolder{dir: dir, sums: map[string][2]string{}, written: map[string]string{}}
	info, err := os.Stat(filepath.Clean(dir))
	f.created = err != nil
	if err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, not a folder", filepath.Clean(dir))
	}
	path := filepath.Join(dir, ledgerName)
	if err := cmp.Or(output.CheckReplaceable(path, ledgerMark), os.MkdirAll(dir, 0o777)); err != nil {
		return nil, err
	}
	ledger, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return f, nil
	}
	if err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(ledger)
	for lines.Scan() {
		if sum, name, ok := strings.Cut(lines.Text(), "  "); ok {
			f.sums[name] = [2]string{sum, f.sums[name][0]}
		}
	}
	return f, errors.Join(lines.Err(), ledger.Close())
}

// Write puts a product in place, whole or not at all. It serves as the File option of a decode.
func (f *ProductFolder) Write(product string, content []byte) (err error) {
	if err := checkProductName(product); err != nil {
		return err
	}
	name, again := f.written[product]
	if !again {
		name = product
	}
	if name, err = f.free(name); err != nil {
		return err
	}
	sum := sha256.Sum256(content)
	if err := cmp.Or(f.open(), f.list(name, hex.EncodeToString(sum[:]))); err != nil {
		return err
	}
	if err := output.WriteThrough(f.area, name, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}); err != nil {
		return err
	}
	if f.written[product] != name {
		f.written[product] = name
		f.order = append(f.order, name)
	}
	return nil
}

func (f *ProductFolder) open() (err error) {
	if f.area == nil {
		f.area, err = staging.New(f.dir)
	}
	return err
}

func checkProductName(product string) error {
	if !filepath.IsLocal(product) || strings.ContainsAny(product, `/\`) || strings.ContainsFunc(product, unicode.IsControl) ||
		product[0] == '.' || strings.EqualFold(product, RecordsName) {
		return fmt.Errorf("a product cannot be named %q", product)
	}
	return nil
}

// Create starts a product that is too long to hold in memory. It stays out of sight until
// [ProductFolder.Commit]. It serves as the Table option of a decode.
func (f *ProductFolder) Create(product string) (_ io.Writer, err error) {
	err = checkProductName(product)
	if err == nil && f.Renamed == nil {
		_, err = f.free(product) // so that no work is wasted
	}
	if err == nil {
		err = f.open()
	}
	if err != nil {
		return nil, err
	}
	file, err := f.area.Create(product)
	if err != nil {
		return nil, err
	}
	f.growing = append(f.growing, file)
	return file, nil
}

// Commit puts the files of [ProductFolder.Create] in place.
func (f *ProductFolder) Commit() error {
	for _, file := range f.growing { // all are whole before any replaces an earlier one
		if err := file.Finish(); err != nil {
			return err
		}
	}
	for ; len(f.growing) > 0; f.growing = f.growing[1:] {
		made := f.growing[0].Name()
		name, err := f.free(made)
		_, sum, sumErr := runfolder.DigestFile(f.area.Path(made))
		err = cmp.Or(err, sumErr)
		if err == nil {
			err = f.list(name, sum)
		}
		if err == nil {
			err = f.area.Place(made, name)
		}
		if err != nil {
			return err
		}
		f.order = append(f.order, name)
	}
	return nil
}

// free returns a name, or another if that is someone else's file and products may be renamed.
func (f *ProductFolder) free(name string) (string, error) {
	if !f.taken(name) {
		return name, nil
	}
	alone := filepath.Join(f.dir, name) + " is not as flatsat decode wrote it, so it is left alone"
	if f.Renamed == nil {
		return "", errors.New(alone + "; move it, or choose another folder with -o")
	}
	for n, extension := 2, filepath.Ext(name); ; n++ {
		other := fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(name, extension), n, extension)
		if !f.taken(other) {
			f.Renamed(alone + ", and the new file is " + other)
			return other, nil
		}
	}
}

func (f *ProductFolder) taken(name string) bool {
	path := filepath.Join(f.dir, name)
	ours := f.sums[name]
	info, err := os.Lstat(path)
	if err != nil {
		return false // writing will tell of any other trouble
	}
	if !info.Mode().IsRegular() || ours[0] == "" {
		return true
	}
	_, sum, err := runfolder.DigestFile(path)
	return err != nil || !slices.Contains(ours[:], sum)
}

func (f *ProductFolder) list(name, sum string) error {
	if f.sums[name][0] == sum {
		return nil
	}
	ledger, err := os.OpenFile(filepath.Join(f.dir, ledgerName), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	line := sum + "  " + name + "\n"
	if info, err := ledger.Stat(); err == nil && info.Size() == 0 {
		line = ledgerMark + line
	}
	f.sums[name] = [2]string{sum, f.sums[name][0]}
	_, err = ledger.WriteString(line)
	return errors.Join(err, ledger.Close())
}

// Written lists the files that have been written, in order.
func (f *ProductFolder) Written() []string { return slices.Clone(f.order) }

// Close removes what has not been committed, and a new folder to which nothing was written.
func (f *ProductFolder) Close() {
	for _, file := range f.growing {
		file.Drop()
	}
	if f.area != nil {
		f.area.Close()
	}
	if f.created {
		_ = os.Remove(f.dir) // only if empty
	}
}
