package sandbox

import (
	"fmt"
	"slices"

	"go.starlark.net/syntax"
)

// Names that no program can write.
const (
	meterName     = "$meter"
	meterFunction = "$get_meter"
	ownerName     = "$owner"
	indexName     = "$index"
)

// The meter is used as the left side of an operator, which costs far less than a call. These say what it is asked.
const (
	// asOperand gives a number as it is, and wraps any other value so that the operation on it is metered.
	asOperand = syntax.PLUS
	// inPlace is asOperand for the right side of += and |=.
	inPlace = syntax.PIPE
	// asRead charges for reading a whole value, as comparing and hashing do.
	asRead = syntax.MINUS
	// asMade charges for a value that has just been made, and cannot be much larger than its source.
	asMade = syntax.STAR
	// asSpread charges for the items of *args and **kwargs.
	asSpread = syntax.SLASH
	// asPlace does nothing. It gives a position to a loop that may have none, such as "while True: pass".
	asPlace = syntax.AMP
)

type rewriter struct {
	depth int
	// used is set when the function that is being rewritten needs the meter. It is nil outside a def.
	used *bool
	err  error
}

// rewrite makes a program pass its operands through the meter.
func rewrite(file *syntax.File) error {
	var r rewriter
	file.Stmts = r.block(file.Stmts)
	return r.err
}

func (r *rewriter) enter(at func() syntax.Position) bool {
	r.depth++
	if r.depth > MaxDepth && r.err == nil {
		r.err = syntax.Error{Pos: at(), Msg: fmt.Sprintf("over the limit of %d levels of nesting", MaxDepth)}
	}
	return r.err == nil
}

func ident(name string, at syntax.Position) *syntax.Ident {
	return &syntax.Ident{NamePos: at, Name: name}
}

func getMeter(at syntax.Position) syntax.Expr {
	return &syntax.CallExpr{Fn: ident(meterFunction, at), Lparen: at, Rparen: at}
}

// meter returns x passed through the meter.
func (r *rewriter) meter(how syntax.Token, x syntax.Expr, at syntax.Position) syntax.Expr {
	var meter syntax.Expr = ident(meterName, at)
	if r.used == nil {
		meter = getMeter(at)
	} else {
		*r.used = true
	}
	// The brackets keep the compiler from joining this to a sum around it.
	return &syntax.ParenExpr{Lparen: at, X: &syntax.BinaryExpr{X: meter, OpPos: at, Op: how, Y: x}, Rparen: at}
}

func (r *rewriter) block(stmts []syntax.Stmt) (out []syntax.Stmt) {
	for _, stmt := range stmts {
		out = append(out, r.statement(stmt)...)
	}
	return out
}

func (r *rewriter) statement(stmt syntax.Stmt) []syntax.Stmt {
	defer func() { r.depth-- }()
	switch s := stmt.(type) {
	case *syntax.ExprStmt:
		r.enter(func() syntax.Position { return syntax.Start(s) })
		s.X = r.expr(s.X)
	case *syntax.AssignStmt:
		r.enter(func() syntax.Position { return s.OpPos })
		return r.assignment(s)
	case *syntax.ReturnStmt:
		r.enter(func() syntax.Position { return s.Return })
		s.Result = r.expr(s.Result)
	case *syntax.IfStmt:
		if r.enter(func() syntax.Position { return s.If }) {
			s.Cond = r.expr(s.Cond)
			s.True = r.block(s.True)
			s.False = r.block(s.False)
		}
	case *syntax.ForStmt:
		r.enter(func() syntax.Position { return s.For })
		s.Vars = r.target(s.Vars)
		s.X = r.expr(s.X)
		s.Body = r.block(s.Body)
	case *syntax.WhileStmt:
		r.enter(func() syntax.Position { return s.While })
		s.Cond, s.Body = r.meter(asPlace, r.expr(s.Cond), s.While), r.block(s.Body)
	case *syntax.DefStmt:
		r.enter(func() syntax.Position { return s.Def })
		r.params(s.Params)
		outer := r.used
		used := false
		r.used = &used
		s.Body = r.block(s.Body)
		if used {
			s.Body = slices.Insert(s.Body, 0, syntax.Stmt(&syntax.AssignStmt{OpPos: s.Def, Op: syntax.EQ, LHS: ident(meterName, s.Def), RHS: getMeter(s.Def)}))
		}
		r.used = outer
	default:
		r.depth++
	}
	return []syntax.Stmt{stmt}
}

func (r *rewriter) params(params []syntax.Expr) {
	for _, param := range params {
		if withDefault, ok := param.(*syntax.BinaryExpr); ok {
			withDefault.Y = r.expr(withDefault.Y)
		}
	}
}

func (r *rewriter) assignment(s *syntax.AssignStmt) []syntax.Stmt {
	plain := addsLittle(s.RHS)
	switch s.Op {
	case syntax.STAR_EQ, syntax.PERCENT_EQ, syntax.LTLT_EQ:
		return r.writeOut(s)
	case syntax.PLUS_EQ, syntax.PIPE_EQ, syntax.MINUS_EQ, syntax.AMP_EQ, syntax.CIRCUMFLEX_EQ:
		s.RHS = r.expr(s.RHS)
		if !plain {
			s.RHS = r.meter(inPlace, s.RHS, s.OpPos)
		}
	default:
		s.RHS = r.expr(s.RHS)
	}
	s.LHS = r.target(s.LHS)
	return []syntax.Stmt{s}
}

// writeOut turns x *= y into x = x * y, since the meter must see x. What stands in x is still worked out once.
func (r *rewriter) writeOut(s *syntax.AssignStmt) (stmts []syntax.Stmt) {
	at := s.OpPos
	var again syntax.Expr
	switch x := unparen(s.LHS).(type) {
	case *syntax.Ident:
		again = ident(x.Name, x.NamePos)
	case *syntax.IndexExpr:
		stmts = []syntax.Stmt{
			&syntax.AssignStmt{OpPos: at, Op: syntax.EQ, LHS: ident(ownerName, at), RHS: r.expr(x.X)},
			&syntax.AssignStmt{OpPos: at, Op: syntax.EQ, LHS: ident(indexName, at), RHS: r.expr(x.Y)},
		}
		x.X = ident(ownerName, at)
		x.Y = ident(indexName, at)
		again = &syntax.IndexExpr{X: ident(ownerName, at), Lbrack: x.Lbrack, Y: ident(indexName, at), Rbrack: x.Rbrack}
	case *syntax.DotExpr:
		stmts = []syntax.Stmt{&syntax.AssignStmt{OpPos: at, Op: syntax.EQ, LHS: ident(ownerName, at), RHS: r.expr(x.X)}}
		x.X = ident(ownerName, at)
		again = &syntax.DotExpr{X: ident(ownerName, at), Dot: x.Dot, NamePos: x.NamePos, Name: ident(x.Name.Name, x.NamePos)}
	default: // the resolver refuses it
		s.LHS, s.RHS = r.target(s.LHS), r.expr(s.RHS)
		return []syntax.Stmt{s}
	}
	s.RHS = r.expr(&syntax.BinaryExpr{X: again, OpPos: at, Op: s.Op - syntax.PLUS_EQ + syntax.PLUS, Y: s.RHS})
	s.Op, s.LHS = syntax.EQ, r.target(s.LHS)
	return append(stmts, s)
}

// target rewrites what is assigned to.
func (r *rewriter) target(e syntax.Expr) syntax.Expr {
	var items []syntax.Expr
	switch x := unparen(e).(type) {
	case *syntax.TupleExpr:
		items = x.List
	case *syntax.ListExpr:
		items = x.List
	case *syntax.DotExpr:
		x.X = r.expr(x.X)
	default:
		return r.expr(e)
	}
	for i := range items {
		items[i] = r.target(items[i])
	}
	return e
}

func (r *rewriter) exprs(list []syntax.Expr) {
	for i := range list {
		list[i] = r.expr(list[i])
	}
}

// read rewrites a value that is compared or hashed.
func (r *rewriter) read(e syntax.Expr, at syntax.Position) syntax.Expr {
	if isSmall(e) {
		return r.expr(e)
	}
	return r.meter(asRead, r.expr(e), at)
}

// operand rewrites one side of an operator.
func (r *rewriter) operand(e syntax.Expr, at syntax.Position) syntax.Expr {
	if isNumber(e) {
		return r.expr(e)
	}
	return r.meter(asOperand, r.expr(e), at)
}

func (r *rewriter) expr(e syntax.Expr) syntax.Expr {
	defer func() { r.depth-- }()
	if !r.enter(func() syntax.Position { return position(e) }) {
		return e
	}
	switch x := e.(type) {
	case *syntax.ParenExpr:
		x.X = r.expr(x.X)
	case *syntax.UnaryExpr:
		x.X = r.expr(x.X)
		if x.Op == syntax.STAR || x.Op == syntax.STARSTAR {
			x.X = r.meter(asSpread, x.X, x.OpPos)
		}
	case *syntax.BinaryExpr:
		r.binary(x)
	case *syntax.CondExpr:
		x.Cond = r.expr(x.Cond)
		x.True = r.expr(x.True)
		x.False = r.expr(x.False)
	case *syntax.IndexExpr:
		x.X, x.Y = r.expr(x.X), r.read(x.Y, x.Lbrack)
	case *syntax.SliceExpr:
		x.X = r.expr(x.X)
		x.Lo = r.expr(x.Lo)
		x.Hi = r.expr(x.Hi)
		x.Step = r.expr(x.Step)
		return r.meter(asMade, x, x.Lbrack)
	case *syntax.DotExpr:
		x.X = r.expr(x.X)
		if meteredMethods[x.Name.Name] {
			x.X = r.meter(asOperand, x.X, x.Dot)
		}
	case *syntax.CallExpr:
		// The commonest calls, such as ctx.state.get("n", 0), need no meter.
		if method, ok := x.Fn.(*syntax.DotExpr); ok && (method.Name.Name == "get" || method.Name.Name == "setdefault") && len(x.Args) > 0 && isSmall(x.Args[0]) {
			method.X = r.expr(method.X)
		} else {
			x.Fn = r.expr(x.Fn)
		}
		r.exprs(x.Args)
	case *syntax.ListExpr:
		r.exprs(x.List)
		return r.meter(asMade, x, x.Lbrack)
	case *syntax.TupleExpr:
		at := position(x)
		r.exprs(x.List)
		return r.meter(asMade, x, at)
	case *syntax.DictExpr:
		r.exprs(x.List)
		return r.meter(asMade, x, x.Lbrace)
	case *syntax.DictEntry:
		x.Key, x.Value = r.read(x.Key, x.Colon), r.expr(x.Value)
	case *syntax.Comprehension:
		r.comprehension(x)
		return r.meter(asMade, x, x.Lbrack)
	case *syntax.LambdaExpr:
		r.params(x.Params)
		outer := r.used
		r.used = nil // it may be called on another thread than the one that made it
		x.Body = r.expr(x.Body)
		r.used = outer
	}
	return e
}

func (r *rewriter) comprehension(x *syntax.Comprehension) {
	depth := r.depth
	defer func() { r.depth = depth }()
	for _, clause := range x.Clauses {
		switch c := clause.(type) {
		case *syntax.ForClause:
			c.Vars, c.X = r.target(c.Vars), r.expr(c.X)
		case *syntax.IfClause:
			c.Cond = r.expr(c.Cond)
		}
		r.depth++ // each is compiled inside the one before
	}
	x.Body = r.expr(x.Body)
}

// binary leaves out the meter where the other side shows that the result is a number.
func (r *rewriter) binary(x *syntax.BinaryExpr) {
	at := x.OpPos
	switch x.Op {
	case syntax.PLUS, syntax.MINUS, syntax.PIPE, syntax.AMP, syntax.CIRCUMFLEX:
		if !addsLittle(x.X) && !addsLittle(x.Y) {
			x.X, x.Y = r.expr(x.X), r.meter(asOperand, r.expr(x.Y), at)
			return
		}
	case syntax.STAR:
		if !isFloat(x.X) && !isFloat(x.Y) {
			x.X, x.Y = r.factor(x.X, at), r.factor(x.Y, at)
			return
		}
	case syntax.PERCENT:
		x.X, x.Y = r.operand(x.X, at), r.expr(x.Y)
		return
	case syntax.LTLT:
		x.X, x.Y = r.factor(x.X, at), r.expr(x.Y)
		return
	case syntax.IN, syntax.NOT_IN:
		x.X, x.Y = r.read(x.X, at), r.operand(x.Y, at)
		return
	case syntax.EQL, syntax.NEQ, syntax.LT, syntax.GT, syntax.LE, syntax.GE:
		if !isSmall(x.X) { // a comparison ends with the smaller side
			x.X, x.Y = r.expr(x.X), r.read(x.Y, at)
			return
		}
	}
	x.X, x.Y = r.expr(x.X), r.expr(x.Y)
}

// factor rewrites one side of a product, where a number too may be large.
func (r *rewriter) factor(e syntax.Expr, at syntax.Position) syntax.Expr {
	if isShortInt(e) {
		return e
	}
	return r.meter(asOperand, r.expr(e), at)
}

func unparen(e syntax.Expr) syntax.Expr {
	for {
		inner, ok := e.(*syntax.ParenExpr)
		if !ok {
			return e
		}
		e = inner.X
	}
}

// position returns a place in an expression without going down into it, since it may be too deep for that.
func position(e syntax.Expr) syntax.Position {
	switch x := e.(type) {
	case nil:
		return syntax.Position{}
	case *syntax.BinaryExpr:
		return x.OpPos
	case *syntax.DotExpr:
		return x.Dot
	case *syntax.CallExpr:
		return x.Lparen
	case *syntax.IndexExpr:
		return x.Lbrack
	case *syntax.SliceExpr:
		return x.Lbrack
	case *syntax.CondExpr:
		return x.If
	case *syntax.TupleExpr:
		if len(x.List) > 0 {
			return position(x.List[0])
		}
	}
	return syntax.Start(e)
}
