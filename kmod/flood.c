// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which multicast packets are new, and which of those the rate allows. No TTL
 * ends a flood, so a packet is relayed only if it can be remembered for the
 * whole of FLOOD_MEMORY.
 */

#include <linux/jhash.h>
#include <linux/random.h>

#include "flood.h"
#include "packet.h"

#define FLOOD_MEMORY (8 * HZ)
#define DIGEST_LENGTH 96
#define BURST_LENGTH (4 * HZ)
/* A short frame takes the air for longer than its bytes say. */
#define LEAST_CHARGE 128

void maras_flood_init(struct maras_flood *flood, u32 rate)
{
	get_random_bytes(&flood->key, sizeof(flood->key));
	flood->rate = rate;
}

static void maras_ration_pay(struct maras_ration *ration, u32 rate)
{
	unsigned long now = jiffies;

	ration->debt -= min(ration->debt, (u64)(now - ration->paid) * rate);
	ration->paid = now;
}

static bool maras_ration_has_room(struct maras_ration *ration, u32 rate)
{
	maras_ration_pay(ration, rate);
	return ration->debt < (u64)rate * BURST_LENGTH;
}

/* A new source takes over the least debt, which is never a flood's. */
static struct maras_ration *maras_source_ration(struct maras_flood *flood,
						const struct in6_addr *address,
						u32 rate)
{
	struct maras_source *least = flood->sources;
	unsigned int i;

	for (i = 0; i < MARAS_FLOOD_SOURCES; i++) {
		struct maras_source *source = &flood->sources[i];

		if (ipv6_addr_equal(&source->address, address))
			return &source->ration;
		maras_ration_pay(&source->ration, rate);
		if (source->ration.debt < least->ration.debt)
			least = source;
	}
	least->address = *address;
	return &least->ration;
}

/* One source gets half of the rate, so that it cannot silence the others. */
static bool maras_flood_charge(struct maras_flood *flood,
			       const struct sk_buff *skb)
{
	u64 charge = (u64)max_t(u32, skb->len, LEAST_CHARGE) * HZ;
	u32 half = DIV_ROUND_UP(flood->rate, 2);
	struct maras_ration *source;
	struct maras_key ends;

	maras_ends_of(skb, &ends);
	source = maras_source_ration(flood, &ends.source, half);
	if (!maras_ration_has_room(source, half) ||
	    !maras_ration_has_room(&flood->all, flood->rate))
		return false;
	source->debt += charge;
	flood->all.debt += charge;
	return true;
}

static u64 maras_flood_digest(const struct maras_flood *flood,
			      const struct sk_buff *skb)
{
	unsigned int length = min_t(u32, skb->len, DIGEST_LENGTH), check;
	u8 start[DIGEST_LENGTH] __aligned(SIPHASH_ALIGNMENT) = {};
	struct maras_payload payload;

	WARN_ON_ONCE(skb_copy_bits(skb, 0, start, length));
	/* A copy that came by virtual links alone has no checksum yet. */
	maras_payload_of(skb, &payload);
	check = payload.offset + offsetof(struct udphdr, check);
	if (payload.offset && check + sizeof(__sum16) <= length)
		memset(start + check, 0, sizeof(__sum16));
	return siphash(start, length, &flood->key);
}

static u16 maras_flood_sender(const struct sk_buff *skb,
			      const struct net_device *in)
{
	const u8 *sender = maras_link_source(in, skb);

	return sender ? jhash(sender, ETH_ALEN, in->ifindex) : 0;
}

enum maras_flood_verdict maras_flood_judge(struct maras_flood *flood,
					   const struct sk_buff *skb,
					   const struct net_device *in)
{
	u64 hash = maras_flood_digest(flood, skb);
	u16 sender = maras_flood_sender(skb, in);
	struct maras_flooded *set, *room = NULL;
	u32 now = jiffies, room_age = 0;
	unsigned int i;

	set = flood->sets[upper_32_bits(hash) % MARAS_FLOOD_SETS];
	for (i = 0; i < MARAS_FLOOD_WAYS; i++) {
		u32 age = set[i].hash ? now - set[i].seen : U32_MAX;

		/* Relays send a packet once, so only its source can again. */
		if (age <= FLOOD_MEMORY && set[i].hash == lower_32_bits(hash))
			return set[i].sender == sender ? MARAS_FLOOD_REPEAT :
							 MARAS_FLOOD_COPY;
		if (age >= room_age &&
		    (age > FLOOD_MEMORY || !set[i].relayed)) {
			room_age = age;
			room = &set[i];
		}
	}
	if (!room)
		return MARAS_FLOOD_OVER_RATE;
	room->hash = lower_32_bits(hash);
	room->seen = now;
	room->sender = sender;
	room->relayed = room->hash && maras_flood_charge(flood, skb);
	return room->relayed ? MARAS_FLOOD_RELAY : MARAS_FLOOD_OVER_RATE;
}
