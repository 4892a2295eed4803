// SPDX-License-Identifier: GPL-2.0-only
/*
 * A lost acknowledgement looks like a lost frame, so salvage makes copies.
 * Packets carry no header of ours; a copy is known by its IP identification
 * and its first bytes.
 */

#include <linux/ip.h>
#include <linux/random.h>

#include "duplicate.h"
#include "mesh.h"

#define DIGEST_LENGTH 64

void maras_duplicates_init(struct maras_duplicates *duplicates)
{
	get_random_bytes(&duplicates->key, sizeof(duplicates->key));
}

static u64 maras_digest(struct maras_duplicates *duplicates,
			const struct sk_buff *skb, bool relayed)
{
	int offset = skb_network_offset(skb);
	unsigned int length = min_t(int, skb->len - offset, DIGEST_LENGTH);
	union {
		struct iphdr ip;
		u8 bytes[DIGEST_LENGTH];
	} start __aligned(SIPHASH_ALIGNMENT) = {};

	WARN_ON_ONCE(skb_copy_bits(skb, offset, start.bytes, length));
	start.ip.check = 0;
	start.ip.tos = 0;
	/* After a repair, the only copy may rightly pass a relay again. */
	if (!relayed)
		start.ip.ttl = 0;
	return siphash(start.bytes, length, &duplicates->key);
}

bool maras_is_duplicate(struct maras_mesh *mesh, const struct sk_buff *skb,
			bool relayed)
{
	struct maras_duplicates *duplicates = &mesh->duplicates;
	u32 now = jiffies, oldest_age = 0;
	struct maras_digest *set, *oldest;
	unsigned int i;
	u64 hash;

	/* With no identification, equal packets may well be meant. */
	if (!maras_has(mesh, MARAS_F_DROP_DUPLICATES) || !ip_hdr(skb)->id)
		return false;

	hash = maras_digest(duplicates, skb, relayed);
	set = duplicates->sets[upper_32_bits(hash) % MARAS_DIGEST_SETS];
	oldest = set;
	for (i = 0; i < MARAS_DIGEST_WAYS; i++) {
		u32 age = now - READ_ONCE(set[i].seen);

		if (READ_ONCE(set[i].hash) == lower_32_bits(hash) &&
		    age <= mesh->settings.hold + HZ)
			return true;
		if (age > oldest_age) {
			oldest_age = age;
			oldest = &set[i];
		}
	}
	WRITE_ONCE(oldest->hash, lower_32_bits(hash));
	WRITE_ONCE(oldest->seen, now);
	return false;
}
