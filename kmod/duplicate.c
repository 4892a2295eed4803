// SPDX-License-Identifier: GPL-2.0-only
/*
 * A route may ask for copies, and salvage makes them, since a lost
 * acknowledgement looks like a lost frame. Packets carry no header of ours; a
 * copy is known by its first bytes.
 *
 * In IPv4 these hold an identification. In IPv6 equal packets may well be
 * meant, so what is sent again is marked, and two equal packets count as
 * copies only if one of them is.
 */

#include <linux/random.h>

#include "duplicate.h"
#include "mesh.h"
#include "packet.h"

#define DIGEST_PAYLOAD 44
/* Moves a DSCP into the pool for local use (RFC 2474, section 6). */
#define DSFIELD_COPY 0x0c
/* In a remembered hash: whether the packet may be, or have, a copy. */
#define DIGEST_SUSPECT 1U
/* In one that is remembered to find loops: the TTL that the packet first had. */
#define DIGEST_TTL 0xffU

void maras_duplicates_init(struct maras_duplicates *duplicates)
{
	get_random_bytes(&duplicates->key, sizeof(duplicates->key));
}

void maras_mark_copy(struct maras_mesh *mesh, struct sk_buff *skb)
{
	if (maras_is_ipv6(skb) && maras_has(mesh, MARAS_F_DROP_DUPLICATES))
		ipv6_change_dsfield(ipv6_hdr(skb), 0xff, DSFIELD_COPY);
}

static bool maras_is_suspect(const struct sk_buff *skb)
{
	return !maras_is_ipv6(skb) ||
	       (ipv6_get_dsfield(ipv6_hdr(skb)) & DSFIELD_COPY) == DSFIELD_COPY;
}

/* Where a path forks again, the packet has its number already. */
int maras_mark_copies(struct sk_buff *skb)
{
	bool ipv6 = maras_is_ipv6(skb);
	int err;

	if (ipv6 ? maras_is_suspect(skb) : !!ip_hdr(skb)->id)
		return 0;
	/* Fragments have a number, and must keep a flow label in common. */
	err = maras_set_number(
		skb, maras_is_fragment(skb) ? 0 : get_random_u32() | 1);
	if (!err && ipv6)
		ipv6_change_dsfield(ipv6_hdr(skb), 0xff, DSFIELD_COPY);
	return err;
}

/* After a repair, the only copy may rightly pass a relay again: TTLs count. */
static u64 maras_digest(struct maras_duplicates *duplicates,
			const struct sk_buff *skb, bool relayed)
{
	union {
		struct iphdr ip;
		struct ipv6hdr ipv6;
		u8 bytes[sizeof(struct ipv6hdr) + DIGEST_PAYLOAD];
	} start __aligned(SIPHASH_ALIGNMENT) = {};
	int offset = skb_network_offset(skb), length;

	length = maras_is_ipv6(skb) ? sizeof(start.ipv6) : sizeof(start.ip);
	length = min_t(int, skb->len - offset, length + DIGEST_PAYLOAD);
	WARN_ON_ONCE(skb_copy_bits(skb, offset, start.bytes, length));
	if (maras_is_ipv6(skb)) {
		ipv6_change_dsfield(&start.ipv6, 0, 0);
		if (!relayed)
			start.ipv6.hop_limit = 0;
	} else {
		start.ip.check = 0;
		start.ip.tos = 0;
		if (!relayed)
			start.ip.ttl = 0;
	}
	return siphash(start.bytes, length, &duplicates->key);
}

static void maras_remember(struct maras_digest *digest, u32 hash)
{
	WRITE_ONCE(digest->hash, hash);
	WRITE_ONCE(digest->seen, jiffies);
}

/*
 * Finds a recent digest whose hash differs at most in the bits of @notes. If
 * there is none, @hash takes the place of the oldest.
 */
static struct maras_digest *maras_recall(struct maras_mesh *mesh, u64 digest,
					 u32 hash, u32 notes)
{
	struct maras_digest *set, *oldest;
	u32 now = jiffies, oldest_age = 0;
	unsigned int i;

	set = mesh->duplicates.sets[upper_32_bits(digest) % MARAS_DIGEST_SETS];
	oldest = set;
	for (i = 0; i < MARAS_DIGEST_WAYS; i++) {
		u32 age = now - READ_ONCE(set[i].seen);

		if (!((READ_ONCE(set[i].hash) ^ hash) & ~notes) &&
		    age <= mesh->settings.hold + HZ)
			return &set[i];
		if (age > oldest_age) {
			oldest_age = age;
			oldest = &set[i];
		}
	}
	maras_remember(oldest, hash);
	return NULL;
}

bool maras_is_duplicate(struct maras_mesh *mesh, const struct sk_buff *skb,
			bool relayed)
{
	struct maras_digest *known;
	bool was_suspect;
	u64 digest;
	u32 hash;

	/* With no identification, equal packets may well be meant. */
	if (!maras_has(mesh, MARAS_F_DROP_DUPLICATES) ||
	    (!maras_is_ipv6(skb) && !ip_hdr(skb)->id))
		return false;

	digest = maras_digest(&mesh->duplicates, skb, relayed);
	hash = (lower_32_bits(digest) & ~DIGEST_SUSPECT) |
	       maras_is_suspect(skb);
	known = maras_recall(mesh, digest, hash, DIGEST_SUSPECT);
	if (!known)
		return false;
	if (hash & DIGEST_SUSPECT)
		return true;
	/* The original comes once; what follows it is meant. */
	was_suspect = READ_ONCE(known->hash) & DIGEST_SUSPECT;
	maras_remember(known, hash);
	return was_suspect;
}

bool maras_has_looped(struct maras_mesh *mesh, const struct sk_buff *skb)
{
	u64 digest = maras_digest(&mesh->duplicates, skb, false);
	u32 hash = (lower_32_bits(digest) & ~DIGEST_TTL) | maras_ttl(skb);
	struct maras_digest *known;

	known = maras_recall(mesh, digest, hash, DIGEST_TTL);
	return known && maras_ttl(skb) < (READ_ONCE(known->hash) & DIGEST_TTL);
}
