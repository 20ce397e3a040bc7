// A queue of four bytes in a memory. One entry, chosen freely, is followed from write to read.
// With OVERFLOW set, a write to a full queue is let through, and the assertions fail.
module fifo #(parameter OVERFLOW = 0) (
    input clk, input write, input read, input follow, input [7:0] in, output [7:0] out
);
    reg [7:0] memory [0:3];
    reg [2:0] head = 0, tail = 0;
    wire [2:0] count = tail - head;
    wire writes = write && (count != 4 || OVERFLOW);
    wire reads = read && count != 0;
    assign out = memory[head[1:0]];

    reg following = 0;
    reg [2:0] place;
    reg [7:0] expected;
    wire [2:0] ahead = place - head;

    always @(posedge clk) begin
        if (writes) begin
            memory[tail[1:0]] <= in;
            tail <= tail + 1;
        end
        if (reads) head <= head + 1;
        if (writes && follow && !following) {following, place, expected} <= {1'b1, tail, in};
        if (reads && following && ahead == 0) following <= 0;
    end

    always @* begin
        assert (count <= 4);
        if (following) begin
            assert (ahead < count);
            assert (memory[place[1:0]] == expected);
        end
    end
endmodule
