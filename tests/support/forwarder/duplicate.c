// SPDX-License-Identifier: GPL-2.0-only
/* The model of kmod/duplicate.c: digests of the packets that passed lately. */
#include "support/forwarder/internal.h"

struct digest_set {
	uint64_t index;
	struct digest {
		uint64_t id;
		int64_t expires_ms;
		uint8_t first_ttl;
	} ways[MARAS_DIGEST_WAYS];
};

/* Returns the digest of an equal packet that passed lately, or stores this one. */
static const struct digest *digest_find_or_add(struct forwarder *forwarder,
					       const struct data_packet *packet,
					       bool with_ttl)
{
	uint64_t id = (uint64_t)packet->serial << 8 |
		      (with_ttl ? packet->ttl : 0);
	uint64_t index = prng_next(&(struct prng){ id }) % MARAS_DIGEST_SETS;
	struct digest_set *set = table_add(&forwarder->digests, &index);
	struct digest *oldest = set->ways;

	for (struct digest *way = oldest; way < set->ways + MARAS_DIGEST_WAYS;
	     way++) {
		if (way->id == id && way->expires_ms > now_ms(forwarder))
			return way;
		if (way->expires_ms < oldest->expires_ms)
			oldest = way;
	}
	*oldest = (struct digest){
		id, now_ms(forwarder) + MARAS_DIGEST_LIFETIME_IPV4, packet->ttl
	};
	return NULL;
}

bool is_duplicate(struct forwarder *forwarder, const struct data_packet *packet,
		  bool with_ttl)
{
	return digest_find_or_add(forwarder, packet, with_ttl);
}

bool has_looped(struct forwarder *forwarder, const struct data_packet *packet)
{
	const struct digest *known = digest_find_or_add(forwarder, packet,
							false);

	return known && packet->ttl < known->first_ttl;
}

void digests_init(struct forwarder *forwarder)
{
	table_init(&forwarder->digests, sizeof(uint64_t),
		   sizeof(struct digest_set), MARAS_DIGEST_SETS);
}
