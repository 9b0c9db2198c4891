package argument

import (
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// InUnits writes a number as an amount of a token, with all of that token's decimals.
func InUnits(number string, symbol antelope.Symbol) string {
	whole, decimals, _ := strings.Cut(number, ".")
	decimals += strings.Repeat("0", max(int(symbol.Precision())-len(decimals), 0))
	return strings.TrimSuffix(whole+"."+decimals, ".") + " " + symbol.Code().String()
}
