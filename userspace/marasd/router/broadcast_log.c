// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a digest and the time of each of the last broadcasts. */
#include "marasd/router/broadcast_log.h"

#include <sodium.h>

#include "lib/os/clock.h"
#include "marasd/router/monitor.h"

#define BROADCAST_LIMIT 64

struct broadcast {
	struct address sender;
	uint32_t digest;
	int64_t time_ms;
};

static struct broadcast broadcasts[BROADCAST_LIMIT];
static size_t broadcast_count;

void broadcast_log_add(const struct address *sender, bool is_own,
		       const struct datagram *datagram)
{
	_Static_assert(sizeof(sender->bytes) == crypto_shorthash_KEYBYTES,
		       "an address is the key");
	static const struct address nobody;
	uint8_t hash[crypto_shorthash_BYTES];

	if (!monitor_has_listener() || !datagram->is_broadcast)
		return;
	/* Several nodes may relay the same bytes, each at a time of its own. */
	crypto_shorthash(hash, datagram->bytes, datagram->length,
			 sender->bytes);
	broadcasts[broadcast_count++ % BROADCAST_LIMIT] = (struct broadcast){
		.sender = is_own ? nobody : *sender,
		.digest = (uint32_t)hash[0] << 24 | hash[1] << 16 |
			  hash[2] << 8 | hash[3],
		.time_ms = clock_now_ms(),
	};
}

json_t *json_broadcasts(void)
{
	json_t *list = json_array();

	for (size_t i = 1; i <= BROADCAST_LIMIT && i <= broadcast_count; i++) {
		const struct broadcast *one =
			&broadcasts[(broadcast_count - i) % BROADCAST_LIMIT];

		json_array_append_new(
			list,
			json_pack("{so sI sI}", "address",
				  json_address(&one->sender), "digest",
				  (json_int_t)one->digest, "ms_ago",
				  (json_int_t)(clock_now_ms() - one->time_ms)));
	}
	return list;
}
