package es10

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// maxRequest is how much of a request is kept. All that is read of one comes before its certificate.
const maxRequest = 1024

// isdR is how the AID of the ISD-R starts (SGP.02 annex H).
var isdR = []byte{0xA0, 0x00, 0x00, 0x05, 0x59, 0x10, 0x10}

// Call is a call as far as its latest block.
type Call struct {
	Function Function
	// Block counts from 1.
	Block int
	// Last reports the last block of the call, or of a segment of a package.
	Last bool
	// Masked reports that the logger hid the request.
	Masked bool
	// answerMasked: the answer has filler in place of some of its bytes.
	answerMasked bool
	// Request is the start of the joined blocks, up to the first that the log lacks. Answer is the latest block's.
	Request, Answer []byte
	Result          Result
	// Download is set for PrepareDownload and the blocks of a package, and is the same for all of one download.
	Download *Download

	open, whole bool
}

// Failed reports a call that the eUICC refused, by its status word or inside its answer. A nil call has not failed.
func (c *Call) Failed() bool { return c != nil && c.Result.Outcome == Failed }

// Calls follows the ES10 calls of one slot. It needs no SELECT of the ISD-R, and takes up a call or a
// download anywhere. The zero value is ready for use.
type Calls struct {
	channels [decode.Channels]*channel
	download *Download
}

type channel struct {
	call Call
	// speaksES10: the ISD-R was selected, or a call was recognised.
	speaksES10 bool
}

// Follow takes each event of the slot. For a block of an ES10 call it returns the call, valid until the
// next event; otherwise nil.
func (c *Calls) Follow(event *decode.Event) *Call {
	switch x := event.Exchange; {
	case event.Kind == decode.ResetEvent || event.Kind == decode.PowerOffEvent:
		*c = Calls{}
	case event.Kind == decode.ProblemEvent && c.download != nil:
		c.download.Gaps = true
	case event.Kind != decode.ExchangeEvent:
	case isBlock(x.Header):
		return c.block(c.channel(x.Channel), x)
	case x.Command == decode.Select && apdu.Method(x.P1) == apdu.ByAID && !x.Refused():
		if toISDR := bytes.HasPrefix(x.Data, isdR); toISDR || c.channels[x.Channel] != nil {
			ch := c.channel(x.Channel)
			ch.call.open, ch.speaksES10 = false, toISDR
		}
	}
	return nil
}

func (c *Calls) channel(number decode.Channel) *channel {
	if c.channels[number] == nil {
		c.channels[number] = new(channel)
	}
	return c.channels[number]
}

func (c *Calls) block(ch *channel, x *decode.Exchange) *Call {
	call, number := &ch.call, int(x.P2)+1
	repeated := call.open && number == call.Block && number > 1
	lost := number > 1 && !repeated && (!call.open || number != call.Block+1)
	if number == 1 || !call.open || number < call.Block {
		c.begin(ch, x)
	}
	call.Block, call.Last, call.Answer = number, x.P1 == lastBlock, x.Response
	call.answerMasked = x.Masked.Response
	if call.whole = call.whole && !lost; call.whole && !repeated {
		call.Request = append(call.Request, x.Data[:min(len(x.Data), maxRequest-len(call.Request))]...)
	}
	// An answer names its call, also where the blocks of two calls were taken for one.
	if answered := functionOf(x.Response); answered != Unnamed && !call.whole && answered != call.Function {
		call.Function, call.Request, call.Download = answered, call.Request[:0], nil
	}
	call.open, call.Result = !call.Last && !x.Refused(), call.result(x)
	if call.Function == Unnamed && !call.Masked && (!ch.speaksES10 || call.whole) {
		return nil
	}
	ch.speaksES10 = true
	c.followDownload(call, x, lost, repeated)
	return call
}

func (c *Calls) begin(ch *channel, x *decode.Exchange) {
	call := &ch.call
	*call = Call{Request: call.Request[:0], Masked: masked(x)}
	underWay := c.download != nil && c.download.Result.Outcome != OK
	switch {
	case call.Masked:
	case x.P2 > 0 || len(x.Data) == 0:
		if underWay && c.download.Stage > Prepared && !c.download.Masked && c.download.Result.Outcome == Pending {
			call.Function = LoadPackage
		}
	case stageOf(x.Data) > Opened:
		// Out of the blue, only the long segments of profile elements are sure to be of a package.
		if underWay || ch.speaksES10 || x.Data[0] == tagElements && x.P1 == moreBlocks || functionOf(x.Response) == LoadPackage {
			call.Function = LoadPackage
		}
		call.whole = true
	default:
		call.Function, call.whole = functionOf(x.Data), true
	}
}

// masked reports a block that a logger has filled with FF. No request starts so, and no ciphered block is so.
func masked(x *decode.Exchange) bool {
	const unlikely = 4
	return x.Masked.Data || (x.P2 == 0 && len(x.Data) > 0 || len(x.Data) >= unlikely) && bytes.Count(x.Data, []byte{0xFF}) == len(x.Data)
}

// bare reports an answer that is known to be a good status word and nothing else.
func bare(x *decode.Exchange) bool {
	return x.Succeeded() && x.Ending == decode.Complete && len(x.Response) == 0
}

func (c *Call) result(x *decode.Exchange) Result {
	inside, answered := find(c.Answer, tlv.Tag(c.Function))
	switch read := functions[c.Function].result; {
	case x.Refused() && x.Ending != decode.Unfetched && len(c.Answer) == 0:
		return Result{Outcome: Failed, Reason: x.Status.String() + " " + x.Status.Meaning(x.Command)}
	case len(c.Answer) == 0 && (!c.Last || bare(x) && (c.Function == LoadPackage || c.Function == Unnamed)):
		return Result{}
	case c.Function == LoadPackage:
		return installationResult(at(c.Answer, tagInstallation, tagResultData))
	case !answered || c.Function == Unnamed:
		return Result{Outcome: Unreadable}
	case read != nil:
		return read(inside)
	}
	return Result{Outcome: OK}
}

// inside returns what the request and the answer hold within their function's tag.
func (c *Call) inside() (request, answer []byte) {
	return at(c.Request, tlv.Tag(c.Function)), at(c.Answer, tlv.Tag(c.Function))
}
