// The timelock contract keeps the tokens that are sent to it for a week after
// their owner's last deposit. It is an example to test with, and no place for
// real money. It is in plain C so that clang alone builds it:
//   clang --target=wasm32 -mcpu=mvp -Os -nostdlib -Wl,--no-entry,--export=apply \
//     -Wl,--allow-undefined,--strip-all,-z,stack-size=4096 timelock.c -o timelock.wasm
typedef unsigned char u8;
typedef unsigned int u32;
typedef unsigned long long u64;

u32 read_action_data(void *, u32);
void eosio_assert(u32, const char *);
void require_auth(u64);
u64 current_time(void);
void send_inline(void *, u32);
int db_find_i64(u64, u64, u64, u64);
int db_get_i64(int, void *, u32);
int db_store_i64(u64, u64, u64, u64, void *, u32);
void db_update_i64(int, u64, void *, u32);
void db_remove_i64(int);

#define PACKED __attribute__((packed))
#define WEEK (7 * 24 * 60 * 60)

struct PACKED asset { long long amount; u64 symbol; };
struct PACKED transfer { u64 from, to; struct asset quantity; };
struct PACKED deposit { u64 owner; struct asset quantity; u32 unlocks; };

// name encodes up to twelve letters and dots.
static u64 name(const char *s) {
  u64 n = 0;
  for (int i = 0; s[i]; i++) {
    if (s[i] != '.') n |= (u64)(s[i] - 'a' + 6) << (59 - 5 * i);
  }
  return n;
}

static u32 now(void) { return current_time() / 1000000; }

static void on_transfer(u64 self) {
  struct transfer t;
  read_action_data(&t, sizeof t);
  if (t.to != self) return;

  struct deposit d = {t.from, t.quantity, now() + WEEK};
  int row = db_find_i64(self, self, name("deposits"), t.from);
  if (row < 0) {
    db_store_i64(self, name("deposits"), self, t.from, &d, sizeof d);
    return;
  }
  struct deposit earlier;
  db_get_i64(row, &earlier, sizeof earlier);
  eosio_assert(earlier.quantity.symbol == t.quantity.symbol, "the deposit is of another token");
  d.quantity.amount += earlier.quantity.amount;
  db_update_i64(row, self, &d, sizeof d);
}

static void withdraw(u64 self) {
  u64 owner = 0;
  read_action_data(&owner, sizeof owner);
  require_auth(owner);

  int row = db_find_i64(self, self, name("deposits"), owner);
  eosio_assert(row >= 0, "there is no deposit");
  struct deposit d;
  db_get_i64(row, &d, sizeof d);
  eosio_assert(now() >= d.unlocks, "the deposit is still locked");
  db_remove_i64(row);

  struct PACKED {
    u64 contract, action;
    u8 levels;
    u64 actor, permission;
    u8 data_size;
    struct transfer data;
    u8 memo_size;
  } pay = {
      name("eosio.token"), name("transfer"),
      1, self, name("active"),
      sizeof(struct transfer) + 1, {self, owner, d.quantity}, 0,
  };
  send_inline(&pay, sizeof pay);
}

void apply(u64 self, u64 contract, u64 action) {
  if (contract == name("eosio.token") && action == name("transfer")) {
    on_transfer(self);
  } else if (contract == self) {
    eosio_assert(action == name("withdraw"), "there is no such action");
    withdraw(self);
  }
}
