package analysis_test

import (
	"context"
	"testing"

	"github.com/topi-auth/topi/internal/analysis"
)

func TestSharesDrawOnOneBudget(t *testing.T) {
	request := analysis.NewBudget(t.Context(), 100)
	first, second := request.Share(80), request.Share(80)
	if !first.Spend(80) || first.Spend(1) || request.Spent() {
		t.Fatal("a share must end at its own size, and leave the rest")
	}
	if second.Spend(30) || !request.Spent() || request.Share(80).Spend(1) {
		t.Error("two shares spent more than the request had")
	}
}

func TestReservedStepsSurvive(t *testing.T) {
	b := analysis.NewBudget(t.Context(), 100)
	release := b.Reserve(30)
	if b.Spend(71) {
		t.Error("the reserve was spent")
	}
	release()
	if b.Left() != 30 {
		t.Errorf("%d steps came back", b.Left())
	}
}

func TestWorkEndsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	share := analysis.NewBudget(ctx, analysis.Unlimited).Share(analysis.Unlimited)
	if !share.Spend(1) {
		t.Fatal("nothing may be spent")
	}
	cancel()
	for steps := 0; share.Spend(1); steps++ {
		if steps > 100_000 {
			t.Fatal("the work goes on")
		}
	}
	if share.Err() == nil {
		t.Error("the share does not say why it ended")
	}
}
