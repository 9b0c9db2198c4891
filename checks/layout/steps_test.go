package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// A reader skips the init clause of an if or a switch, so it may only set what is then tested.
func TestOneStepALine(t *testing.T) {
	files := token.NewFileSet()
	err := filepath.WalkDir(testkit.Root(t), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.Contains(path, "node_modules") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, step := range hiddenSteps(file) {
			t.Errorf("%s: the condition does not test what this sets; give it a line of its own", files.Position(step.Pos()))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestHiddenStepsAreFound(t *testing.T) {
	for statement, hidden := range map[string]bool{
		"if err := f(); err != nil {}":       false,
		"if a.b, err = f(); a.b > 0 {}":      false,
		"switch x := f(); { case x > 0: }":   false,
		"if f(); ok {}":                      true,
		"if a.b = c; a.d {}":                 true,
		"if n++; n > 3 {}":                   true,
		"switch seen[f] = n; { case f.ok: }": true,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func _() {"+statement+"}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if found := len(hiddenSteps(file)) > 0; found != hidden {
			t.Errorf("%s: hidden is %t", statement, found)
		}
	}
}

func hiddenSteps(file *ast.File) (hidden []ast.Stmt) {
	for node := range ast.Preorder(file) {
		var init ast.Stmt
		var tested []ast.Expr
		switch s := node.(type) {
		case *ast.IfStmt:
			init, tested = s.Init, []ast.Expr{s.Cond}
		case *ast.SwitchStmt:
			init = s.Init
			if s.Tag != nil {
				tested = append(tested, s.Tag)
			}
			for _, clause := range s.Body.List {
				tested = append(tested, clause.(*ast.CaseClause).List...)
			}
		}
		if init != nil && !setsAny(init, tested) {
			hidden = append(hidden, init)
		}
	}
	return hidden
}

func setsAny(init ast.Stmt, tested []ast.Expr) bool {
	assignment, ok := init.(*ast.AssignStmt)
	if !ok {
		return false
	}
	for _, condition := range tested {
		for node := range ast.Preorder(condition) {
			part, ok := node.(ast.Expr)
			if ok && slices.ContainsFunc(assignment.Lhs, func(set ast.Expr) bool { return types.ExprString(set) == types.ExprString(part) }) {
				return true
			}
		}
	}
	return false
}
