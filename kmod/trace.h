/* SPDX-License-Identifier: GPL-2.0-only */
/* The tracepoints, which Documentation/internals/module.md describes. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM maras

#if !defined(_MARAS_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _MARAS_TRACE_H

#include <linux/tracepoint.h>

#include "neighbour.h"

/* clang-format off */
TRACE_DEFINE_ENUM(MARAS_C_DROP_NO_ROUTE);
TRACE_DEFINE_ENUM(MARAS_C_DROP_HOLD_FULL);
TRACE_DEFINE_ENUM(MARAS_C_DROP_FRAME_FAILED);
TRACE_DEFINE_ENUM(MARAS_C_DROP_DUPLICATE);
TRACE_DEFINE_ENUM(MARAS_C_DROP_TOO_BIG);
TRACE_DEFINE_ENUM(MARAS_C_DROP_NO_MEMORY);
TRACE_DEFINE_ENUM(MARAS_C_DROP_DEVICE);
TRACE_DEFINE_ENUM(MARAS_C_DROP_FILTER);
TRACE_DEFINE_ENUM(MARAS_C_DROP_REDIRECT);
TRACE_DEFINE_ENUM(MARAS_C_DROP_MULTICAST_COPY);
TRACE_DEFINE_ENUM(MARAS_C_DROP_MULTICAST_RATE);
TRACE_DEFINE_ENUM(MARAS_C_DROP_CLASS);

DECLARE_EVENT_CLASS(maras_hop, /* a packet and one neighbour */
	TP_PROTO(const struct maras_neighbour *neighbour,
		 const struct maras_key *key, const struct sk_buff *skb,
		 unsigned int failures),
	TP_ARGS(neighbour, key, skb, failures),
	TP_STRUCT__entry(__field(u32, netns)
			 __array(u8, source, 16)
			 __array(u8, destination, 16)
			 __field(u32, length)
			 __array(u8, hop, 16)
			 __field(u32, ifindex)
			 __field(u32, failures)),
	TP_fast_assign(__entry->netns = neighbour->mesh->net->ns.inum;
		       memcpy(__entry->source, &key->source, 16);
		       memcpy(__entry->destination, &key->destination, 16);
		       __entry->length = skb->len;
		       memcpy(__entry->hop, &neighbour->address, 16);
		       __entry->ifindex = neighbour->ifindex;
		       __entry->failures = failures;),
	TP_printk("netns=%u source=%pI6c destination=%pI6c length=%u hop=%pI6c ifindex=%u failures=%u",
		  __entry->netns, __entry->source, __entry->destination,
		  __entry->length, __entry->hop, __entry->ifindex,
		  __entry->failures)
);

DEFINE_EVENT(maras_hop, maras_draw,
	     TP_PROTO(const struct maras_neighbour *neighbour,
		      const struct maras_key *key, const struct sk_buff *skb,
		      unsigned int failures),
	     TP_ARGS(neighbour, key, skb, failures));

DEFINE_EVENT(maras_hop, maras_salvage,
	     TP_PROTO(const struct maras_neighbour *neighbour,
		      const struct maras_key *key, const struct sk_buff *skb,
		      unsigned int failures),
	     TP_ARGS(neighbour, key, skb, failures));

TRACE_EVENT(maras_drop,
	    TP_PROTO(const struct maras_mesh *mesh, const struct maras_key *key,
		     enum maras_counter reason),
	    TP_ARGS(mesh, key, reason),
	    TP_STRUCT__entry(__field(u32, netns)
			     __array(u8, source, 16)
			     __array(u8, destination, 16)
			     __field(u32, reason)),
	    TP_fast_assign(__entry->netns = mesh->net->ns.inum;
			   memcpy(__entry->source, &key->source, 16);
			   memcpy(__entry->destination, &key->destination, 16);
			   __entry->reason = reason;),
	    TP_printk("netns=%u source=%pI6c destination=%pI6c reason=%s",
		      __entry->netns, __entry->source, __entry->destination,
		      __print_symbolic(__entry->reason,
				       { MARAS_C_DROP_NO_ROUTE, "no_route" },
				       { MARAS_C_DROP_HOLD_FULL, "hold_full" },
				       { MARAS_C_DROP_FRAME_FAILED, "frame_failed" },
				       { MARAS_C_DROP_DUPLICATE, "duplicate" },
				       { MARAS_C_DROP_TOO_BIG, "too_big" },
				       { MARAS_C_DROP_NO_MEMORY, "no_memory" },
				       { MARAS_C_DROP_DEVICE, "device" },
				       { MARAS_C_DROP_FILTER, "filter" },
				       { MARAS_C_DROP_REDIRECT, "redirect" },
				       { MARAS_C_DROP_MULTICAST_COPY, "multicast_copy" },
				       { MARAS_C_DROP_MULTICAST_RATE, "multicast_rate" },
				       { MARAS_C_DROP_CLASS, "class" }))
);

/* clang-format on */

#endif /* _MARAS_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
