/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Calls into the IPv6 stack. These exist only in a kernel with IPv6, so call
 * them under maras_is_ipv6().
 */
#ifndef _MARAS_IPV6_H
#define _MARAS_IPV6_H

#include <linux/in6.h>
#include <linux/skbuff.h>

const struct in6_addr *maras_ipv6_next_hop(const struct sk_buff *skb);
bool maras_ipv6_is_local(struct net *net, const struct in6_addr *address);

unsigned int maras_ipv6_mtu(const struct sk_buff *skb, unsigned int limit);
int maras_ipv6_fragment(struct net *net, struct sock *sk, struct sk_buff *skb,
			int (*output)(struct net *net, struct sock *sk,
				      struct sk_buff *skb));
void maras_ipv6_count_out(struct net_device *dev, unsigned int length);
/* Returns a reference, or NULL. */
struct dst_entry *maras_ipv6_route(struct net *net, const struct in6_addr *to,
				   int oif, u32 mark);

#endif /* _MARAS_IPV6_H */
