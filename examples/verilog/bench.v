// Plays a stimulus file into the UCC25710 model and records its output pins.
//
//   iverilog -g2012 -o chip.vvp examples/verilog/*.v
//   vvp chip.vvp +stimulus=FILE +board=FILE +response=FILE
//
// stimulus  CSV with the columns of HEADER below and every cell filled. A value holds until
//           the next row, and the last row ends the run. `z` leaves BLON or DIM open, and
//           leaves ICOMP, DSR or DTY to the chip.
// board     Lines of `NAME = value` in SI units. Other names and other lines are skipped.
// response  CSV with a row at time 0, at each change, and at the end.
//
// A file that cannot be used ends the run with a message and a non-zero exit status.

`timescale 1s / 1ps

module bench;

  localparam HEADER = "time,VCC,BLON,DIM,OV,UV,CL,TJ,CS,CREF,ICOMP,DSR,DTY";
  localparam EOF = -1, CR = 13;

  real VCC = 0, BLON = 0, DIM = 0, OV = 0, UV = 0, CL = 0, TJ = 0, CS = 0, CREF = 0;
  real ICOMP = 0, DSR = 0, DTY = 0;
  reg blon_open = 0, dim_open = 0, icomp_open = 1, dsr_open = 1, dty_open = 1;
  real C_SS = -1, R_MIN = -1, R_MAX = -1, C_ICOMP = -1, C_DSR = -1, C_DTY = -1, C_DADJ = -1;
  wire GD1, GD2, LEDSW, VREF;

  ucc25710 chip (
      .icomp_forced(!icomp_open), .dsr_forced(!dsr_open), .dty_forced(!dty_open), .*
  );

  integer stimulus, board, response;
  integer row = 1;  // line number in the stimulus

  // Opens the file that the command line gives as +NAME=FILE.
  task open_file(input string name, mode, output integer file);
    string path;
    begin
      if (!$value$plusargs({name, "=%s"}, path)) $fatal(1, "missing +%0s=FILE", name);
      file = $fopen(path, mode);
      if (file == 0) $fatal(1, "cannot open the %0s file %0s", name, path);
    end
  endtask

  task read_board;
    reg [8*256-1:0] line, name;
    real value;
    begin
      while ($fgets(line, board))
        if ($sscanf(line, "%s = %f", name, value) == 2)
          case (name)
            "C_SS":    C_SS = value;
            "R_MIN":   R_MIN = value;
            "R_MAX":   R_MAX = value;
            "C_ICOMP": C_ICOMP = value;
            "C_DSR":   C_DSR = value;
            "C_DTY":   C_DTY = value;
            "C_DADJ":  C_DADJ = value;
            default:   ;
          endcase
      if (R_MIN <= 0 || R_MAX <= 0) $fatal(1, "the board needs R_MIN and R_MAX above zero");
      if (C_SS < 0 || C_ICOMP < 0 || C_DSR < 0 || C_DTY < 0 || C_DADJ < 0)
        $fatal(1, "the board needs C_SS, C_ICOMP, C_DSR, C_DTY and C_DADJ, none negative");
    end
  endtask

  // Returns the next character of the stimulus that is not white space, and leaves it unread.
  task peek(output integer c);
    begin
      c = $fgetc(stimulus);
      while (c == " " || c == "\n" || c == CR) c = $fgetc(stimulus);
      if (c != EOF) c = $ungetc(c, stimulus) == 0 ? c : EOF;
    end
  endtask

  // Reads a comma and a number.
  task read_number(output real value);
    if ($fscanf(stimulus, ",%f", value) != 1) $fatal(1, "stimulus line %0d: expected a number", row);
  endtask

  // Reads a comma and either a number or `z`.
  task read_number_or_z(output real value, output reg is_z);
    integer c;
    begin
      if ($fgetc(stimulus) != ",") $fatal(1, "stimulus line %0d: too few cells", row);
      peek(c);
      is_z  = c == "z";
      value = 0;
      if (is_z) c = $fgetc(stimulus);
      else if ($fscanf(stimulus, "%f", value) != 1)
        $fatal(1, "stimulus line %0d: expected a number or z", row);
    end
  endtask

  // Nothing waits between the cells of a row, so the chip sees them change together.
  task play_stimulus;
    reg [8*256-1:0] header;
    real t, previous;
    integer next;
    begin
      if ($fscanf(stimulus, "%s", header) != 1 || header != HEADER)
        $fatal(1, "the stimulus must begin with %0s", HEADER);
      previous = 0;
      peek(next);
      if (next == EOF) $fatal(1, "the stimulus has no rows");
      while (next != EOF) begin
        row = row + 1;
        if ($fscanf(stimulus, "%f", t) != 1) $fatal(1, "stimulus line %0d: expected a time", row);
        if (t < previous) $fatal(1, "stimulus line %0d: time goes backwards", row);
        if (t > $realtime) #(t - $realtime);
        previous = t;
        read_number(VCC);
        read_number_or_z(BLON, blon_open);
        read_number_or_z(DIM, dim_open);
        read_number(OV);
        read_number(UV);
        read_number(CL);
        read_number(TJ);
        read_number(CS);
        read_number(CREF);
        read_number_or_z(ICOMP, icomp_open);
        read_number_or_z(DSR, dsr_open);
        read_number_or_z(DTY, dty_open);
        peek(next);
      end
    end
  endtask

  // A row is held back until time has moved on, so only settled values are written.
  // Printing is most of the cost of a run, and each argument adds to it: hence the
  // ready-made formats for the rows that a switching converter repeats.
  wire [3:0] pins = {GD1, GD2, LEDSW, VREF};
  reg [3:0] held = 0;
  real held_time = 0, now;
  event mark_row;

  always @(pins, mark_row) begin
    now = $realtime;
    if (now != held_time)
      case (held)
        4'b0011: $fwrite(response, "%.12f,0,0,1,1\n", held_time);
        4'b0111: $fwrite(response, "%.12f,0,1,1,1\n", held_time);
        4'b1011: $fwrite(response, "%.12f,1,0,1,1\n", held_time);
        default: $fwrite(response, "%.12f,%b,%b,%b,%b\n", held_time, held[3], held[2], held[1], held[0]);
      endcase
    held_time = now;
    held      = pins;
  end

  initial begin
    open_file("stimulus", "r", stimulus);
    open_file("board", "r", board);
    open_file("response", "w", response);
    read_board;
    $fdisplay(response, "time,GD1,GD2,LEDSW,VREF");
    #0;  // every other process must be waiting before the first row arrives
    play_stimulus;
    ->mark_row;         // a row for the end time, changed or not
    #1e-12 ->mark_row;  // push that row out
    #0 $finish(0);
  end

endmodule
