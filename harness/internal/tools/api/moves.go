package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

// route leads from a public package to an internal one. Both are import paths.
type route struct{ from, to string }

// move is a type that a public package exports as an alias of an internal one of the same name.
type move struct {
	route
	name string
}

type moveList []move

// findMoves reads the public packages of the module.
func findMoves(files fs.FS) (moves moveList, err error) {
	err = fs.WalkDir(files, ".", func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && slices.Contains([]string{"internal", "testdata", "cmd", "bin", ".git"}, entry.Name()) {
			return fs.SkipDir
		}
		if !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
			return nil
		}
		source, err := fs.ReadFile(files, file)
		if err != nil {
			return err
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), file, source, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		moves = append(moves, movesIn(path.Join(module, path.Dir(file)), parsed)...)
		return nil
	})
	return moves, err
}

func movesIn(pkg string, file *ast.File) (moves moveList) {
	internal := map[string]string{}
	for _, spec := range file.Imports {
		if imported := strings.Trim(spec.Path.Value, `"`); strings.Contains(imported, "/internal/") {
			internal[path.Base(imported)] = imported
		}
	}
	for node := range ast.Preorder(file) {
		spec, isType := node.(*ast.TypeSpec)
		if !isType || !spec.Assign.IsValid() {
			continue
		}
		target, isQualified := spec.Type.(*ast.SelectorExpr)
		if !isQualified || target.Sel.Name != spec.Name.Name {
			continue
		}
		if to := internal[target.X.(*ast.Ident).Name]; to != "" {
			moves = append(moves, move{route: route{from: pkg, to: to}, name: spec.Name.Name})
		}
	}
	return moves
}

func (moves moveList) routes() (routes []route) {
	for _, m := range moves {
		if !slices.Contains(routes, m.route) {
			routes = append(routes, m.route)
		}
	}
	return routes
}

// subject finds the type in changes such as "Flight.Field: removed" and "(*Flight).Method: removed".
var subject = regexp.MustCompile(`^[(*]*(\w*)`)

// about returns the changes that are to the types which took a route, or to their members.
func (moves moveList) about(r route, changes []string) []string {
	return slices.DeleteFunc(slices.Clone(changes), func(change string) bool {
		return !slices.Contains(moves, move{route: r, name: subject.FindStringSubmatch(change)[1]})
	})
}

var changedType = regexp.MustCompile(`: changed from (.+) to (.+)$`)

// beyond returns the changes that the moves do not account for.
func (moves moveList) beyond(changes []string) []string {
	return slices.DeleteFunc(slices.Clone(changes), func(change string) bool {
		types := changedType.FindStringSubmatch(change)
		return types != nil && moves.unqualified(types[1]) == moves.unqualified(types[2])
	})
}

var qualifiedName = regexp.MustCompile(regexp.QuoteMeta(module) + `[\w/]*\.\w+`)

// unqualified spells each moved type by its name alone, as apidiff does within the type's own package.
func (moves moveList) unqualified(spelling string) string {
	return qualifiedName.ReplaceAllStringFunc(spelling, func(name string) string {
		for _, m := range moves {
			if name == m.from+"."+m.name || name == m.to+"."+m.name {
				return m.name
			}
		}
		return name
	})
}
